// SPDX-License-Identifier: GPL-2.0

//! Compiles the oracle: `lib/lzo` of the kernel source in `$KSRC`.

#[cfg(not(feature = "oracle"))]
fn main() {}

#[cfg(feature = "oracle")]
fn main() {
    use std::{env, fs, path::PathBuf};

    println!("cargo::rerun-if-env-changed=KSRC");
    println!("cargo::rerun-if-changed=shim");
    let source = PathBuf::from(env::var_os("KSRC").unwrap_or_default());
    let library = source.join("lib/lzo");
    if !library.join("lzo1x_compress_safe.c").exists() {
        println!("cargo::error=set KSRC to the absolute path of a current kernel source tree");
        return;
    }
    println!("cargo::rerun-if-changed={}", library.display());

    // The kernel's own include directory would hide libc's. The shim stands in for all but lzo.h.
    let include = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::create_dir_all(include.join("linux")).expect("OUT_DIR is writable");
    fs::copy(
        source.join("include/linux/lzo.h"),
        include.join("linux/lzo.h"),
    )
    .expect("lzo.h");
    for unused in ["module.h", "unaligned.h"] {
        fs::write(include.join("linux").join(unused), "").expect("OUT_DIR is writable");
    }
    cc::Build::new()
        .includes([include, "shim".into()])
        .files(
            ["compress", "compress_safe", "decompress_safe"]
                .map(|name| library.join(format!("lzo1x_{name}.c"))),
        )
        .flag("-fno-strict-aliasing")
        .flag("-fno-strict-overflow")
        .opt_level(2)
        .warnings(false)
        .compile("kernel_lzo");
}
