// SPDX-License-Identifier: GPL-2.0

//! Why an input does not read, and what would get its data.

use super::evidence::{first_stream, starts_like_a_stream, window, Reading, MAX_HEADER};
use super::foreign::{self, Foreign};
use super::hex::{self, Filter};
use super::image::{self, Image};
use super::{ends_like_a_stream, only_zeros, Fault, FrameFault, Framing, Layout, Mode, END_MARKER};
use lzo_rs_core::{decompressed_len, DecodeErrorKind::InputOverrun};

/// A way to read an input, which has been tried on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Remedy {
    /// Where to start.
    pub offset: usize,
    /// How to read.
    pub mode: Mode,
    /// How much data that gives.
    pub data_len: usize,
    /// Whether it meets no fault.
    pub succeeds: bool,
}

impl Remedy {
    /// Reads `input` from `offset`, and salvages only if it must.
    pub fn tried(input: &[u8], offset: usize, framing: Framing) -> (Self, Layout) {
        let attempt = |salvage| {
            let mode = Mode { framing, salvage };
            let layout = Layout::of(&input[offset..], mode);
            let remedy = Self {
                offset,
                mode,
                data_len: layout.data_len(),
                succeeds: layout.fault.is_none(),
            };
            (remedy, layout)
        };
        Some(attempt(false))
            .filter(|(remedy, _)| remedy.succeeds)
            .unwrap_or_else(|| attempt(true))
    }
}

/// What an input is.
#[derive(Debug, PartialEq, Eq)]
pub enum Cause {
    /// No bytes.
    Empty,
    /// This byte, throughout: zeros, or erased flash.
    Blank(u8),
    /// Another format.
    Foreign(&'static Foreign),
    /// A whole filesystem.
    Image(Image),
    /// More whole streams than one run reads.
    TooManyStreams(Remedy),
    /// Text that the filters convert. The remedy is for their result, if that has streams.
    Hex(Vec<Filter>, Option<Remedy>),
    /// A btrfs extent with a whole segment at least.
    Extent(Remedy),
    /// Whole streams, and perhaps other bytes after them.
    Streams {
        /// How many.
        count: usize,
        /// Where the other bytes start.
        end: usize,
        /// What reads them.
        remedy: Remedy,
    },
    /// A stream behind python-lzo's header.
    PythonLzo(Remedy),
    /// A stream behind padding, or another header.
    Header(Reading, Remedy),
    /// It starts with a stream that has no evidence for it.
    Doubtful,
    /// It fails, but has an end marker: it is damaged, LZO1Y or LZO1Z.
    DamagedOrVariant(Remedy),
    /// It is valid as far as it goes.
    Cut(Remedy),
    /// It is damaged, or something else. There is a remedy only if it starts like a stream.
    Unknown(Option<Remedy>),
}

impl Cause {
    /// The likeliest explanation of an `input` that fails with this `framing`.
    pub fn of(input: &[u8], framing: Framing) -> Self {
        match *input {
            [] => return Self::Empty,
            [byte @ (0 | 0xff), ..] if input.iter().all(|&other| other == byte) => {
                return Self::Blank(byte);
            }
            _ => (),
        }
        if let Some(remedy) = extent_at(input, 0).filter(|_| framing == Framing::Btrfs) {
            return Self::Extent(remedy);
        }
        if let Some(cause) = Self::of_binary(input).or_else(|| Self::of_text(input)) {
            return cause;
        }
        let (mut remedy, mut layout) = Remedy::tried(input, 0, framing);
        if matches!(layout.fault, Some(Fault::Frame(FrameFault::Total(_)))) {
            (remedy, layout) = Remedy::tried(input, 0, Framing::Raw);
        }
        match layout.fault {
            Some(Fault::Frame(FrameFault::Cut)) => Self::Cut(remedy),
            None => Self::Doubtful,
            _ if remedy.mode.framing == Framing::Raw && ends_like_a_stream(input) => {
                Self::DamagedOrVariant(remedy)
            }
            Some(Fault::Stream(broken)) if broken.error.kind == InputOverrun => Self::Cut(remedy),
            _ => Self::Unknown(starts_like_a_stream(input).then_some(remedy)),
        }
    }

    /// A header whose lengths fit `input`, though that is valid as it is: it passed for literals.
    pub fn despite_parsing(input: &[u8]) -> Option<Self> {
        let stated = || first_stream(window(input)).filter(Reading::has_stated_header);
        Self::framed(input).or_else(|| Some(Self::behind(input, stated()?)))
    }

    fn behind(input: &[u8], found: Reading) -> Self {
        Self::Header(found, Remedy::tried(input, found.start, Framing::Raw).0)
    }

    /// A framing whose lengths all fit `input`.
    fn framed(input: &[u8]) -> Option<Self> {
        // Its header is a tag and the data's length.
        let is_python_lzo = matches!(*input, [0xf0 | 0xf1, a, b, c, d, ref stream @ ..]
            if decompressed_len(stream) == Ok(u32::from_be_bytes([a, b, c, d]) as usize));
        let python_lzo = || Self::PythonLzo(Remedy::tried(input, 5, Framing::Raw).0);
        let extent = unmistakable_extent_at(input, 0).map(Self::Extent);
        extent.or_else(|| is_python_lzo.then(python_lzo))
    }

    /// Tries the explanations from the one that chance fits least.
    fn of_binary(input: &[u8]) -> Option<Self> {
        if let Some(cause) = Self::framed(input) {
            return Some(cause);
        }
        let found = first_stream(input);
        let behind = |found| Self::behind(input, found);
        if let Some(image) = image::recognise(input) {
            let node = found.filter(|found| image.starts_with_data && found.is_stated);
            return Some(node.map_or(Self::Image(image), behind));
        }
        let (remedy, layout) = Remedy::tried(input, 0, Framing::Raw);
        if layout.has_too_many_streams() {
            return Some(Self::TooManyStreams(remedy));
        }
        let format = foreign_format(input);
        // An lzop file can read as a stream that ends with its first block.
        let starts_here = !format.is_some_and(Foreign::is_certain)
            && (found.is_some_and(|found| found.start == 0)
                || (layout.written > 0 && input.starts_with(END_MARKER)));
        let is_all = layout.end == input.len()
            && (layout.streams.len() == 1 || layout.written == 0)
            && !found.is_some_and(|found| found.has_stated_header());
        if remedy.succeeds && (starts_here || is_all) {
            let (count, end) = (layout.streams.len(), layout.end);
            return Some(Self::Streams { count, end, remedy });
        }
        let mut offsets = 1..input.len().min(MAX_HEADER + 1);
        (format.map(Self::Foreign))
            .or_else(|| offsets.find_map(|at| unmistakable_extent_at(input, at).map(Self::Extent)))
            .or_else(|| found.map(behind))
    }

    fn of_text(input: &[u8]) -> Option<Self> {
        // Converting takes a few copies of the text, which is not worth aborting for.
        crate::memory::reserve(&mut Vec::new(), input.len().saturating_mul(4)).ok()?;
        let dump = hex::recognise(input)?;
        let remedy_after = |filters| Self::of_binary(&hex::convert(input, filters))?.remedy();
        // A wrong pipeline can leave an address before a stream, or words after it.
        let flaws = |remedy: &Remedy| (!remedy.succeeds, remedy.offset > 0, remedy.mode.salvage);
        let best = (dump.pipelines.iter())
            .filter_map(|filters| Some((filters, remedy_after(filters)?)))
            .min_by_key(|(_, remedy)| flaws(remedy));
        match best {
            Some((filters, remedy)) => Some(Self::Hex(filters.clone(), Some(remedy))),
            None if dump.is_mostly_hex => Some(Self::Hex(dump.pipelines[0].clone(), None)),
            None => None,
        }
    }

    /// What gets data from the input as it is.
    pub fn remedy(&self) -> Option<Remedy> {
        match *self {
            Self::Empty | Self::Blank(_) | Self::Foreign(_) | Self::Hex(..) => None,
            Self::Image(_) | Self::Doubtful => None,
            Self::Extent(remedy)
            | Self::Streams { remedy, .. }
            | Self::TooManyStreams(remedy)
            | Self::PythonLzo(remedy)
            | Self::Header(_, remedy)
            | Self::DamagedOrVariant(remedy)
            | Self::Cut(remedy) => Some(remedy),
            Self::Unknown(remedy) => remedy,
        }
    }

    /// Whether `layout`, which read `input` with `framing`, took something else for instructions.
    /// What it decodes is then no data.
    pub fn discredits(&self, input: &[u8], framing: Framing, layout: &Layout) -> bool {
        match self {
            Self::Empty | Self::Blank(_) | Self::Foreign(_) | Self::Hex(..) => true,
            Self::PythonLzo(_) | Self::Image(_) => true,
            Self::Extent(remedy) => framing != Framing::Btrfs || remedy.offset > 0,
            Self::Header(found, _) if found.is_stated || only_zeros(&input[..found.start]) => true,
            // Otherwise this "header" may be a damaged stream before a whole one.
            Self::Header(found, _) if !starts_like_a_stream(input) => {
                layout.broken().is_none_or(|broken| {
                    broken.error.kind == InputOverrun || broken.error.offset > found.start
                })
            }
            _ => false,
        }
    }
}

pub(super) fn extent_at(input: &[u8], offset: usize) -> Option<Remedy> {
    let (remedy, layout) = Remedy::tried(input, offset, Framing::Btrfs);
    (layout.written > 0).then_some(remedy)
}

/// Two lengths and then one stream are a common header, unless the first is an extent's total.
fn unmistakable_extent_at(input: &[u8], offset: usize) -> Option<Remedy> {
    let (remedy, layout) = Remedy::tried(input, offset, Framing::Btrfs);
    let goes_on = || layout.data_len() > layout.written || layout.streams.len() > 1;
    (layout.written > 0 && (remedy.succeeds || goes_on())).then_some(remedy)
}

pub(super) fn foreign_format(input: &[u8]) -> Option<&'static Foreign> {
    let format = foreign::recognise(input);
    format.filter(|format| format.is_certain() || !starts_like_a_stream(input))
}
