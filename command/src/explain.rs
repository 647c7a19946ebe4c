// SPDX-License-Identifier: GPL-2.0

//! `explain`.

use crate::streams::{Excerpt, Framing, Options, Verdict};
use anyhow::Result;
use lzo_rs_core::{measure_traced, Instruction};
use std::io::{self, BufWriter, Write};
use std::ops::Range;

#[derive(clap::Args)]
pub struct Explain {
    #[command(flatten)]
    options: Options,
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

/// Lists the stream at `place`, whose data starts at `before`. Returns its length if it is valid.
fn list(
    out: &mut impl Write,
    excerpt: &Excerpt,
    place: Range<usize>,
    before: usize,
) -> io::Result<Option<usize>> {
    let stream = &excerpt.bytes[place.clone()];
    let mut row = |offset: usize, written: usize, text: String| {
        let (opcode, offset) = (stream[offset], excerpt.position(place.start + offset));
        let decoded = before.saturating_add(written);
        writeln!(out, "{offset:>8} {decoded:>9}  {opcode:#04x}    {text}")
    };
    let mut printed = Ok(());
    let mut first = true;
    let result = measure_traced(stream, usize::MAX, |step, _| {
        // Only a header comes before the first instruction.
        if std::mem::take(&mut first) && step.offset != 0 {
            printed = row(0, 0, format!("header    version {}", stream[1]));
        }
        if printed.is_ok() {
            printed = row(step.offset, step.written, describe(step.instruction));
        }
    });
    printed.map(|()| result.ok())
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let excerpt = Excerpt::read(&self.options.open()?, &self.options)?;
        let verdict = Verdict::on(&excerpt, &self.options);
        let layout = &excerpt.layout;
        let broken = layout.broken().map(|broken| broken.place.clone());
        let mut out = BufWriter::new(io::stdout().lock());
        let mut written = 0;
        for (index, place) in layout.streams(&excerpt.bytes).chain(broken).enumerate() {
            if index == 0 {
                writeln!(out, "  offset   decoded  opcode  instruction")?;
            }
            let Some(len) = list(&mut out, &excerpt, place.clone(), written)? else {
                break;
            };
            let size = place.len();
            writeln!(out, "A valid stream of {size} bytes that decodes to {len}.")?;
            written = written.saturating_add(len);
        }
        if self.options.framing == Framing::Btrfs && verdict.is_success {
            let size = layout.end;
            writeln!(
                out,
                "A valid extent of {size} bytes that decodes to {written}."
            )?;
        }
        out.flush()?;
        verdict.conclude()
    }
}
