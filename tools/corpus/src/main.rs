// SPDX-License-Identifier: GPL-2.0

//! Writes a MiB of each kind of data to a file of that name, in the current directory.

fn main() -> std::io::Result<()> {
    for kind in lzo_rs_corpus::kinds() {
        std::fs::write(kind.name, kind.generate(0, 1 << 20))?;
    }
    Ok(())
}
