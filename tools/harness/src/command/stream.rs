// SPDX-License-Identifier: GPL-2.0

//! Decodes a stream of unknown size, and says what a bad one may be instead.

use super::files;
use anyhow::{anyhow, Context, Result};
use lzo_rs_core::{decompress, DecodeError, DecodeErrorKind};
use std::path::PathBuf;

const LZOP_MAGIC: &[u8] = b"\x89LZO\0\r\n\x1a\n";

/// A stream to read.
#[derive(clap::Args)]
pub struct Stream {
    /// The raw stream, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,
    /// Fail beyond this much decoded data: a number of bytes, or of K, M or G
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = parse_size)]
    max_output: usize,
}

/// What became of a stream.
pub struct Decoded {
    pub stream: Vec<u8>,
    /// Large enough to hold the data, unless that exceeds the cap.
    pub buffer: Vec<u8>,
    pub result: Result<usize, DecodeError>,
}

fn parse_size(text: &str) -> Result<usize> {
    let upper = text.trim().to_ascii_uppercase();
    let (digits, unit) = upper.split_at(
        upper
            .find(|c: char| !c.is_ascii_digit())
            .unwrap_or(upper.len()),
    );
    let scale = match unit.trim_start() {
        "" | "B" => Some(1),
        "K" | "KB" | "KIB" => Some(1 << 10),
        "M" | "MB" | "MIB" => Some(1 << 20),
        "G" | "GB" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let size = digits
        .parse::<usize>()
        .ok()
        .zip(scale)
        .and_then(|(count, scale)| count.checked_mul(scale));
    size.context("expected a size such as 4096, 64K, 512M or 2G")
}

/// Decodes into a buffer that doubles, up to `cap`, until the data fits.
fn decode_growing(stream: &[u8], cap: usize) -> Result<(Vec<u8>, Result<usize, DecodeError>)> {
    let mut buffer = Vec::new();
    let mut size = stream.len().saturating_mul(4).max(1 << 16).min(cap);
    loop {
        buffer
            .try_reserve_exact(size - buffer.len())
            .context("out of memory")?;
        buffer.resize(size, 0);
        match decompress(stream, &mut buffer) {
            Err(error) if error.kind == DecodeErrorKind::OutputOverrun && size < cap => {
                size = size.saturating_mul(2).min(cap);
            }
            result => return Ok((buffer, result)),
        }
    }
}

impl Stream {
    /// Fails if the input is unreadable or is known to be something other than a raw stream.
    pub fn decode(&self) -> Result<Decoded> {
        let stream = files::read(&self.input)?;
        let (buffer, result) = decode_growing(&stream, self.max_output)?;
        // A valid stream may start with any of these bytes, so look for them only in a bad one.
        if let Some(other) = result
            .is_err()
            .then(|| self.other_format(&stream))
            .flatten()
        {
            return Err(anyhow!(other));
        }
        Ok(Decoded {
            stream,
            buffer,
            result,
        })
    }

    fn other_format(&self, bytes: &[u8]) -> Option<&'static str> {
        match *bytes {
            [] => Some("the input is empty; even the stream of an empty file has 3 bytes"),
            _ if bytes.starts_with(LZOP_MAGIC) => {
                Some("this is an lzop file, not a raw stream; unpack it with `lzop -d`")
            }
            [0xf0 | 0xf1, a, b, c, d, ref rest @ ..] => {
                let stated = u32::from_be_bytes([a, b, c, d]) as usize;
                let (_, result) = decode_growing(rest, stated.min(self.max_output)).ok()?;
                let capped = |error: DecodeError| {
                    stated > self.max_output && error.kind == DecodeErrorKind::OutputOverrun
                };
                result.map_or_else(capped, |len| len == stated).then_some(
                    "this is a stream behind python-lzo's five-byte header; \
                     strip that with `tail -c +6`",
                )
            }
            _ => None,
        }
    }

    /// Words `error` for the user.
    pub fn describe(&self, error: DecodeError) -> anyhow::Error {
        match error.kind {
            DecodeErrorKind::OutputOverrun => anyhow!(
                "at byte {}: the data exceeds {} bytes; raise the cap with --max-output",
                error.offset,
                self.max_output
            ),
            kind => anyhow!(
                "bad stream {error} (error {}, after {} decoded bytes)",
                kind.code(),
                error.written
            ),
        }
    }
}
