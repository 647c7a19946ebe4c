// SPDX-License-Identifier: GPL-2.0

//! Where the streams of an input are, and their data.

use super::{only_zeros, END_MARKER};
use crate::memory;
use anyhow::Result;
use lzo_rs_core::{decompress, measure_prefix, measure_traced, Lengths, Step};
use lzo_rs_core::{DecodeError, DecodeErrorKind::InputOverrun};
use std::{iter, ops::Range};

/// With fewer bytes than this, the header of lzo-rle reads as an end marker.
const SHORTEST_WITH_HEADER: usize = 2 + END_MARKER.len();
/// The most bytes after an opcode, other than those of a length and the literals.
const LONGEST_OPERANDS: usize = 3;

/// A stream that fails.
pub struct Broken {
    pub place: Range<usize>,
    /// With an offset from the stream's start.
    pub(super) error: DecodeError,
    /// The place of the literals of an instruction that was cut, which the decoder does not write.
    cut_literals: Option<Range<usize>>,
    /// Whether it stops in a length that is all zeros so far. More of those only add to the length.
    is_cut_in_length: bool,
}

/// Which of the bytes that a layout has not seen could change it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Awaits {
    #[default]
    AnyByte,
    NonZero,
    Nothing,
}

pub(super) enum Fault {
    Stream(Broken),
    /// What is wrong with the bytes around the streams, at [`Layout::end`].
    Framing(String),
}

#[derive(Default)]
pub struct Layout {
    /// The whole streams, unless they are joined: a list of those could outgrow the input.
    pub(super) listed: Vec<Range<usize>>,
    is_joined: bool,
    /// The length of the whole streams' data.
    pub written: usize,
    /// Where the bytes start that are neither whole streams nor their framing.
    pub end: usize,
    pub(super) fault: Option<Fault>,
    pub(super) awaits: Awaits,
    /// Whether the input goes on, and what it awaits will not be read.
    pub(super) is_unfinished: bool,
}

/// The lengths of the stream at the start of `input`, which what follows it does not affect.
fn first_stream(input: &[u8]) -> Option<Lengths> {
    // `measure_prefix` could take the empty stream and all the rest for one with a header.
    let is_empty = input.starts_with(END_MARKER);
    measure_prefix(if is_empty { END_MARKER } else { input }).ok()
}

/// The place and the data's length of each whole stream, up to the first that is not.
fn joined_streams(input: &[u8]) -> impl Iterator<Item = (Range<usize>, usize)> + '_ {
    let mut end = 0;
    iter::from_fn(move || {
        let (start, lengths) = (end, first_stream(&input[end..])?);
        end += lengths.consumed;
        Some((start..end, lengths.written))
    })
}

/// Whether `bytes` end with the marker, and perhaps padding.
fn has_end_marker(bytes: &[u8]) -> bool {
    let last = bytes.iter().rposition(|&byte| byte != 0);
    last.is_some_and(|last| bytes[last..].starts_with(END_MARKER))
}

impl Layout {
    pub(super) fn raw(input: &[u8], salvage: bool) -> Self {
        let prefix = salvage.then(|| first_stream(input)).flatten();
        let end = prefix.map_or(input.len(), |prefix| prefix.consumed);
        let mut layout = Self::default();
        layout.add(input, 0..end, usize::MAX);
        layout.awaits = layout.awaited_after(input);
        layout
    }

    pub(super) fn joined(input: &[u8]) -> Self {
        let mut layout = Self {
            is_joined: true,
            ..Self::default()
        };
        for (place, written) in joined_streams(input) {
            layout.count(place.end, written);
        }
        if layout.end < input.len() {
            layout.add(input, layout.end..input.len(), usize::MAX);
        }
        layout.awaits = layout.awaited_after(input);
        layout
    }

    /// Adds what should be one stream of at most `capacity` decoded bytes, or else its fault.
    pub(super) fn add(&mut self, input: &[u8], place: Range<usize>, capacity: usize) {
        let stream = &input[place.clone()];
        let mut last = None;
        let observe = |step: Step, literals| last = Some((step.offset, literals));
        match measure_traced(stream, capacity, observe) {
            Ok(written) => {
                self.count(place.end, written);
                self.listed.push(place);
            }
            Err(error) => {
                let ran_out = error.kind == InputOverrun;
                // The failing instruction has been observed, unless it fails before its literals.
                let literals = last.filter(|&(offset, _)| offset == error.offset);
                let literals = literals.map(|(_, literals)| literals);
                let operands = stream.get(error.offset + 1..).unwrap_or_default();
                let is_cut_in_length = ran_out
                    && literals.is_none()
                    && operands.len() >= LONGEST_OPERANDS
                    && only_zeros(operands);
                // If the end is there, nothing was cut: a length is wrong, and these are no data.
                let cut_literals = literals
                    .filter(|literals| ran_out && !literals.is_empty() && !has_end_marker(stream))
                    .map(|literals| {
                        let start = literals.as_ptr().addr() - input.as_ptr().addr();
                        start..start + literals.len()
                    });
                self.fault = Some(Fault::Stream(Broken {
                    place,
                    error,
                    cut_literals,
                    is_cut_in_length,
                }));
            }
        }
    }

    fn count(&mut self, end: usize, written: usize) {
        (self.end, self.written) = (end, self.written.saturating_add(written));
    }

    /// The places of the whole streams.
    pub fn streams<'a>(&'a self, input: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
        let joined = joined_streams(if self.is_joined { input } else { &[] });
        (self.listed.iter().cloned()).chain(joined.map(|(place, _)| place))
    }

    pub fn broken(&self) -> Option<&Broken> {
        match &self.fault {
            Some(Fault::Stream(broken)) => Some(broken),
            _ => None,
        }
    }

    /// For streams that only their own instructions end.
    fn awaited_after(&self, input: &[u8]) -> Awaits {
        match self.broken() {
            _ if input.len() - self.end < SHORTEST_WITH_HEADER => Awaits::AnyByte,
            Some(broken) if broken.is_cut_in_length => Awaits::NonZero,
            Some(broken) if broken.error.kind == InputOverrun => Awaits::AnyByte,
            _ => Awaits::Nothing,
        }
    }

    /// Notes that the input goes on, but will not be read.
    pub(super) fn give_up(&mut self) {
        self.is_unfinished = true;
        // Only the input's end could show that these are cut, and not of a wrong length.
        if let Some(Fault::Stream(broken)) = &mut self.fault {
            broken.cut_literals = None;
        }
    }

    /// Where the bytes start that give no data.
    pub(super) fn rest_start(&self) -> usize {
        self.broken()
            .map_or(self.end, |broken| match &broken.cut_literals {
                Some(literals) => literals.end,
                None => broken.place.start + broken.error.offset,
            })
    }

    /// The length of all the data before the fault.
    pub(super) fn data_len(&self) -> usize {
        self.broken().map_or(self.written, |broken| {
            let decoded = self.written.saturating_add(broken.error.written);
            decoded.saturating_add(broken.cut_literals.as_ref().map_or(0, Range::len))
        })
    }

    /// Decodes those [`data_len`](Self::data_len) bytes.
    pub fn decode(&self, input: &[u8]) -> Result<Vec<u8>> {
        let mut data = memory::zeros(self.data_len())?;
        let mut written = 0;
        for place in self.streams(input) {
            written += decompress(&input[place], &mut data[written..])?;
        }
        if let Some(broken) = self.broken() {
            let (room, literals) = data[written..].split_at_mut(broken.error.written);
            // The fault is known, and comes only when this room is full.
            let _ = decompress(&input[broken.place.clone()], room);
            literals.copy_from_slice(&input[broken.cut_literals.clone().unwrap_or_default()]);
        }
        Ok(data)
    }
}
