// SPDX-License-Identifier: GPL-2.0

//! Decides whether an input gives data, and words how `decompress` and `explain` end.

use super::layout::Fault;
use super::{magic, only_zeros, Excerpt, Framing, Options};
use crate::size::bytes;
use anyhow::{ensure, Result};
use lzo_rs_core::DecodeErrorKind::OutputOverrun;

const HINT: &str = "`--offset` skips a header, and `--help` has the options for other layouts; LZO1Y and LZO1Z streams, which lzo-rs does not decode, fail as damaged ones do";

pub struct Verdict {
    /// Whether to write the layout's data.
    pub has_output: bool,
    pub is_success: bool,
    /// For standard error.
    lines: Vec<String>,
}

impl Verdict {
    pub fn on(excerpt: &Excerpt, options: &Options) -> Self {
        let (needed, cap) = (excerpt.layout.data_len(), options.max_output);
        let is_unfinished = excerpt.layout.is_unfinished;
        let fault = match is_unfinished {
            true => Some(describe_limit(options)),
            false => describe_fault(excerpt, options.framing),
        };
        let hint = (fault.is_some() && !is_unfinished).then(|| HINT.to_owned());
        let mut lines: Vec<_> = describe_shortfall(excerpt, options)
            .into_iter()
            .chain(fault)
            .collect();
        let is_sound = lines.is_empty();
        let is_wanted = is_sound || (options.salvage && needed > 0);
        let has_output = is_wanted && needed <= cap;

        let rest = (excerpt.describe_rest())
            .filter(|_| options.salvage || (is_sound && !is_padded(excerpt)));
        if !is_sound || rest.is_some() {
            lines.extend(magic::describe(&excerpt.bytes));
        }
        lines.extend(hint);
        if is_wanted && !has_output {
            // Of an unfinished input, it is not known what cap would do.
            lines.extend((!is_unfinished).then(|| {
                format!("the data exceeds {cap} bytes; raise the cap with `--max-output {needed}`")
            }));
        } else {
            if has_output && !is_sound {
                lines.push(format!(
                    "salvaged {} from before the fault",
                    bytes(needed as u64)
                ));
            }
            lines.extend(rest);
        }
        Self {
            has_output,
            is_success: is_sound && has_output,
            lines,
        }
    }

    pub fn conclude(self) -> Result<()> {
        let message = self.lines.join("\n");
        ensure!(self.is_success, message);
        crate::tell(&message);
        Ok(())
    }
}

/// Whether only zeros follow, as they do a btrfs extent.
fn is_padded(excerpt: &Excerpt) -> bool {
    only_zeros(&excerpt.bytes[excerpt.layout.end..])
}

/// Joined streams that are cut between two of them have no other fault.
fn describe_shortfall(excerpt: &Excerpt, options: &Options) -> Option<String> {
    let (stated, present) = (options.length? as u64, excerpt.len?);
    let end = options.offset + present;
    (present < stated).then(|| {
        format!("the input ends at byte {end}, after {present} of the {stated} bytes of `--length`")
    })
}

fn describe_limit(options: &Options) -> String {
    let (most, cap) = (options.max_input(), options.max_output);
    format!("the input goes on for {most} bytes or more, which is too many for the `--max-output` limit of {cap} bytes")
}

fn describe_fault(excerpt: &Excerpt, framing: Framing) -> Option<String> {
    let layout = &excerpt.layout;
    let end = excerpt.position(layout.end);
    let broken = match layout.fault.as_ref()? {
        Fault::Stream(broken) => broken,
        Fault::Framing(problem) => {
            return Some(format!("bad btrfs extent at byte {end}: {problem}"))
        }
    };
    let kind = broken.error.kind;
    let problem = match (kind, framing) {
        (OutputOverrun, Framing::Btrfs) => "a segment has more than a sector".to_owned(),
        _ => kind.to_string(),
    };
    let mut text = format!(
        "bad stream at byte {}: {problem} (error {}, after {} decoded bytes)",
        excerpt.position(broken.place.start + broken.error.offset),
        kind.code(),
        layout.data_len()
    );
    if framing == Framing::Joined && layout.end > 0 {
        let data = bytes(layout.written as u64);
        text +=
            &format!("\nthat stream starts at byte {end}, after {data} of data from whole ones");
    }
    Some(text)
}
