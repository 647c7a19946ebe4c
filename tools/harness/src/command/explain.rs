// SPDX-License-Identifier: GPL-2.0

//! `explain`.

use super::stream::{Decoded, Stream};
use anyhow::Result;
use lzo_rs_core::{decompress_traced, Instruction, Step};
use std::io::{self, BufWriter, Write};

#[derive(clap::Args)]
pub struct Explain {
    #[command(flatten)]
    stream: Stream,
}

fn describe(instruction: Instruction) -> String {
    let (text, literals) = match instruction {
        Instruction::Literals { len } => (format!("literals  length {len}"), 0),
        Instruction::Match {
            distance,
            len,
            literals,
        } => (
            format!("match     length {len}, distance {distance}"),
            literals,
        ),
        Instruction::Zeros { len, literals } => (format!("zeros     length {len}"), literals),
        Instruction::End => ("end".to_owned(), 0),
    };
    match literals {
        0 => text,
        1 => format!("{text}, then 1 literal"),
        _ => format!("{text}, then {literals} literals"),
    }
}

fn print_step(out: &mut impl Write, stream: &[u8], step: Step) -> io::Result<()> {
    let text = describe(step.instruction);
    let opcode = stream[step.offset];
    writeln!(
        out,
        "{:>8} {:>9}  {opcode:#04x}    {text}",
        step.offset, step.written
    )
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let Decoded {
            stream, mut buffer, ..
        } = self.stream.decode()?;
        let mut out = BufWriter::new(io::stdout().lock());
        writeln!(out, "  offset   decoded  opcode  instruction")?;

        let mut printed = Ok(());
        let mut first = true;
        let result = decompress_traced(&stream, &mut buffer, |step| {
            // Only a header comes before the first instruction.
            if std::mem::take(&mut first) && step.offset != 0 {
                printed = writeln!(
                    out,
                    "{:>8} {:>9}  {:#04x}    header    version {}",
                    0, 0, stream[0], stream[1]
                );
            }
            if printed.is_ok() {
                printed = print_step(&mut out, &stream, step);
            }
        });
        printed?;
        if let Ok(len) = result {
            writeln!(
                out,
                "A valid stream of {} bytes that decodes to {len}.",
                stream.len()
            )?;
        }
        out.flush()?;
        result
            .map(drop)
            .map_err(|error| self.stream.describe(error))
    }
}
