// SPDX-License-Identifier: GPL-2.0

//! Decides what `decompress` and `explain` show of an input, and how they end.

use crate::reading::{Cause, Fault, Framing, Layout, MAX_STREAMS};
use crate::{advice::advise, input::Input, size::bytes};
use anyhow::{anyhow, bail, Result};
use lzo_rs_core::DecodeErrorKind::OutputOverrun;

pub struct Verdict {
    pub layout: Layout,
    /// Whether to write the layout's data.
    pub has_output: bool,
    /// For standard error: a failure, or perhaps a remark.
    ending: Result<Option<String>>,
}

impl Verdict {
    /// Fails if the input is known to be something other than its mode expects.
    pub fn on(input: &Input) -> Result<Self> {
        let (mode, len) = (input.mode, input.bytes.len());
        let layout = Layout::of(&input.bytes, mode);
        let mut failure = describe_fault(input, &layout);

        // Other formats can pass for a stream with bytes after it, so salvaging must look too.
        let leaves_bytes = mode.framing == Framing::Raw && layout.end < len;
        if failure.is_some() || leaves_bytes {
            let cause = Cause::of(&input.bytes, mode.framing);
            if cause.discredits(&input.bytes, mode.framing, &layout) {
                let advice = advise(input, &cause);
                // A fault among things that are no instructions is noise, but a wrong length is not.
                match failure.filter(|_| layout.broken().is_none()) {
                    Some(failure) => bail!("{failure}\n{advice}"),
                    None => bail!(advice),
                }
            }
            if failure.is_none() && cause == Cause::Doubtful {
                crate::tell(&format!("warning: {}", advise(input, &cause)));
            }
            if let Some(failure) = &mut failure {
                *failure += &format!("\n{}", advise(input, &cause));
                if mode.salvage && layout.data_len() > 0 {
                    let data = bytes(layout.data_len() as u64);
                    *failure += &format!("\nsalvaged {data} from before the fault");
                }
            }
        }

        let needed = layout.data_len();
        let wanted = failure.is_none() || (mode.salvage && needed > 0);
        let ending = match failure {
            _ if wanted && needed > input.cap => Err(anyhow!(
                "the data exceeds {} bytes; raise the cap with `--max-output {needed}`",
                input.cap
            )),
            Some(failure) => Err(anyhow!(failure)),
            None => Ok(remark(input, &layout)),
        };
        Ok(Self {
            layout,
            has_output: wanted && needed <= input.cap,
            ending,
        })
    }

    pub fn is_success(&self) -> bool {
        self.ending.is_ok()
    }

    pub fn conclude(self) -> Result<()> {
        if let Some(remark) = self.ending? {
            crate::tell(&remark);
        }
        Ok(())
    }
}

fn describe_fault(input: &Input, layout: &Layout) -> Option<String> {
    Some(match layout.fault.as_ref()? {
        Fault::Stream(broken) => {
            let (kind, at) = (broken.error.kind, broken.place.start + broken.error.offset);
            let problem = match (kind, input.mode.framing) {
                (OutputOverrun, Framing::Btrfs) => "a segment has more than a sector".to_owned(),
                _ => kind.to_string(),
            };
            format!(
                "bad stream at byte {}: {problem} (error {}, after {} decoded bytes)",
                input.position(at),
                kind.code(),
                layout.data_len()
            )
        }
        Fault::TooManyStreams => format!(
            "stopped at the limit of {MAX_STREAMS} streams; the next is at byte {}",
            input.position(layout.end)
        ),
        Fault::Frame(problem) => {
            let at = input.position(layout.end);
            format!("bad btrfs extent at byte {at}: {problem}")
        }
    })
}

/// Reports a doubt about a success, or the bytes that it leaves, unless those only pad an extent.
fn remark(input: &Input, layout: &Layout) -> Option<String> {
    if input.mode.framing == Framing::Raw {
        if let Some(cause) = Cause::despite_parsing(&input.bytes) {
            let advice = advise(input, &cause);
            return Some(format!("warning: valid, but probably by chance: {advice}"));
        }
    }
    let zeros = input.is_whole() && input.bytes[layout.end..].iter().all(|&byte| byte == 0);
    let rest = input
        .describe_rest(layout.end)
        .filter(|_| input.mode.salvage || !zeros)?;
    Some(format!(
        "not decoded: {rest} at offset {}, after the last whole stream{}",
        input.position(layout.end),
        if zeros { " (only zeros)" } else { "" }
    ))
}
