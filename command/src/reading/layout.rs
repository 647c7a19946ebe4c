// SPDX-License-Identifier: GPL-2.0

//! Where the streams of an input are, and their data.

use super::evidence::first_stream;
use super::{ends_like_a_stream, END_MARKER};
use crate::memory;
use anyhow::Result;
use lzo_rs_core::{decompress, decompress_prefix, measure_prefix, measure_traced};
use lzo_rs_core::{DecodeError, DecodeErrorKind};
use std::ops::Range;

/// The most streams that one run reads. Their list would otherwise take more memory than they do.
pub const MAX_STREAMS: usize = 1 << 20;

/// What is wrong with an extent, outside its streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameFault {
    /// The input is shorter than the total length says.
    Cut,
    /// No extent has this total length.
    Total(usize),
    /// A segment does not fit in the total length.
    Segment,
    /// The input goes on beyond the last sector.
    Excess,
}

/// A stream that fails.
#[derive(Debug)]
pub struct Broken {
    /// Its place in the input.
    pub place: Range<usize>,
    /// Why it fails, with an offset from its start.
    pub error: DecodeError,
    /// The place of the literals of an instruction that was cut, which the decoder does not write.
    last_literals: Range<usize>,
}

/// Why an input cannot be read to its end.
#[derive(Debug)]
pub enum Fault {
    /// In a stream.
    Stream(Broken),
    /// Between streams, at [`Layout::end`].
    Frame(FrameFault),
    /// Another stream follows [`MAX_STREAMS`] of them, at [`Layout::end`].
    TooManyStreams,
}

/// An input, as one mode sees it.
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
    /// One stream, or to `salvage` as many as follow one another.
    pub(super) fn unframed(input: &[u8], salvage: bool) -> Self {
        let mut layout = Self::default();
        layout.add(input, 0..input.len(), usize::MAX);
        if salvage && layout.fault.is_some() {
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
                let start = last.1.as_ptr().addr().wrapping_sub(input.as_ptr().addr());
                let has_literals = cut && !last.1.is_empty();
                self.fault = Some(Fault::Stream(Broken {
                    place,
                    error,
                    last_literals: if has_literals {
                        start..start + last.1.len()
                    } else {
                        0..0
                    },
                }));
            }
        }
    }

    fn add_consecutive(&mut self, input: &[u8]) {
        loop {
            let rest = &input[self.end..];
            // The user said where the first one starts.
            let is_believed = || self.end == 0 || first_stream(rest).is_some_and(|s| s.start == 0);
            // At each empty stream, `measure_prefix` could read all the rest as a longer one.
            let (consumed, written) = if rest.starts_with(END_MARKER) {
                (END_MARKER.len(), 0)
            } else if let Some(lengths) = measure_prefix(rest).ok().filter(|_| is_believed()) {
                (lengths.consumed, lengths.written)
            } else {
                return;
            };
            if self.streams.len() == MAX_STREAMS {
                self.fault = Some(Fault::TooManyStreams);
                return;
            }
            self.push(self.end..self.end + consumed, written);
            self.fault = None;
        }
    }

    fn push(&mut self, place: Range<usize>, written: usize) {
        self.end = place.end;
        self.written = self.written.saturating_add(written);
        self.streams.push(place);
    }

    pub(super) fn has_too_many_streams(&self) -> bool {
        matches!(self.fault, Some(Fault::TooManyStreams))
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
        memory::reserve(&mut data, self.data_len())?;
        data.resize(self.written, 0);
        let mut written = 0;
        for place in &self.streams {
            written += decompress_prefix(&input[place.clone()], &mut data[written..])?.written;
        }
        if let Some(broken) = self.broken() {
            data.resize(written + broken.error.written, 0);
            // The fault is known, and comes only when this room is full.
            let _ = decompress(&input[broken.place.clone()], &mut data[written..]);
            data.extend(&input[broken.last_literals.clone()]);
        }
        Ok(data)
    }
}
