// SPDX-License-Identifier: GPL-2.0

//! Where the streams of an input are, and their data.

use super::btrfs::{self, FrameFault};
use super::{ends_like_a_stream, END_MARKER};
use anyhow::{Context, Result};
use lzo_rs_core::{decompress, decompress_prefix, measure_prefix, measure_traced};
use lzo_rs_core::{DecodeError, DecodeErrorKind};
use std::ops::Range;

/// What surrounds the streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Framing {
    /// Nothing
    Raw,
    /// The lengths and padding of one btrfs extent, regular or inline, of any sector size
    Btrfs,
}

/// A way to read an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// What surrounds the streams.
    pub framing: Framing,
    /// Whether to take what there is, and leave what follows.
    pub salvage: bool,
}

impl Mode {
    /// One whole stream and nothing else.
    pub const STRICT: Self = Self {
        framing: Framing::Raw,
        salvage: false,
    };
    /// Whole streams, one after another.
    pub const SALVAGE: Self = Self {
        framing: Framing::Raw,
        salvage: true,
    };
}

/// A stream that fails.
#[derive(Debug)]
pub struct Broken {
    /// Its place in the input.
    pub place: Range<usize>,
    /// Why it fails, with an offset from its start.
    pub error: DecodeError,
    /// The literals of an instruction that was cut, which the decoder does not write.
    last_literals: Vec<u8>,
}

/// Why an input cannot be read to its end.
#[derive(Debug)]
pub enum Fault {
    /// In a stream.
    Stream(Broken),
    /// Between streams, at [`Layout::end`].
    Frame(FrameFault),
}

/// An input, as one [`Mode`] sees it.
#[derive(Debug, Default)]
pub struct Layout {
    /// The whole streams.
    pub streams: Vec<Range<usize>>,
    /// The length of their data.
    pub written: usize,
    /// Where the bytes start that are neither whole streams nor their framing.
    pub end: usize,
    /// What is wrong, in this mode.
    pub fault: Option<Fault>,
}

impl Layout {
    /// Checks and measures the streams of `input`.
    pub fn of(input: &[u8], mode: Mode) -> Self {
        if mode.framing == Framing::Btrfs {
            return btrfs::layout(input, mode.salvage);
        }
        let mut layout = Self::default();
        layout.add(input, 0..input.len(), usize::MAX);
        if mode.salvage && layout.fault.is_some() {
            layout.add_consecutive(input);
        }
        layout
    }

    /// Adds what should be one stream of at most `capacity` decoded bytes, or else its fault.
    pub(super) fn add(&mut self, input: &[u8], place: Range<usize>, capacity: usize) {
        let stream = &input[place.clone()];
        let mut last = (0, &[][..]);
        match measure_traced(stream, capacity, |step, bytes| last = (step.offset, bytes)) {
            Ok(written) => self.push(place, written),
            Err(error) => {
                // If the end is there, nothing was cut: a length is wrong, and these are no data.
                let cut = error.kind == DecodeErrorKind::InputOverrun
                    && error.offset == last.0
                    && !ends_like_a_stream(stream);
                self.fault = Some(Fault::Stream(Broken {
                    place,
                    error,
                    last_literals: if cut { last.1.to_vec() } else { Vec::new() },
                }));
            }
        }
    }

    fn add_consecutive(&mut self, input: &[u8]) {
        loop {
            let rest = &input[self.end..];
            // At each empty stream, `measure_prefix` could read all the rest as a longer one.
            let (consumed, written) = if rest.starts_with(END_MARKER) {
                (END_MARKER.len(), 0)
            } else if let Ok(lengths) = measure_prefix(rest) {
                (lengths.consumed, lengths.written)
            } else {
                return;
            };
            self.push(self.end..self.end + consumed, written);
            self.fault = None;
        }
    }

    fn push(&mut self, place: Range<usize>, written: usize) {
        self.end = place.end;
        self.written = self.written.saturating_add(written);
        self.streams.push(place);
    }

    /// The stream in which the fault is.
    pub fn broken(&self) -> Option<&Broken> {
        match &self.fault {
            Some(Fault::Stream(broken)) => Some(broken),
            _ => None,
        }
    }

    /// The length of all the data before the fault.
    pub fn data_len(&self) -> usize {
        self.broken().map_or(self.written, |broken| {
            let decoded = self.written.saturating_add(broken.error.written);
            decoded.saturating_add(broken.last_literals.len())
        })
    }

    /// Decodes those [`data_len`](Self::data_len) bytes.
    pub fn decode(&self, input: &[u8]) -> Result<Vec<u8>> {
        let mut data = Vec::new();
        data.try_reserve_exact(self.data_len())
            .context("out of memory")?;
        data.resize(self.written, 0);
        let mut written = 0;
        for place in &self.streams {
            written += decompress_prefix(&input[place.clone()], &mut data[written..])?.written;
        }
        if let Some(broken) = self.broken() {
            data.resize(written + broken.error.written, 0);
            // The fault is known, and comes only when this room is full.
            let _ = decompress(&input[broken.place.clone()], &mut data[written..]);
            data.extend(&broken.last_literals);
        }
        Ok(data)
    }
}
