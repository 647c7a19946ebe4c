// SPDX-License-Identifier: GPL-2.0

//! Finds a stream behind a header of unknown size.
//!
//! To parse is weak evidence. Most bytes can start a stream, as a count of literals, and a reading
//! from the wrong byte soon falls into step with the true one and ends at its marker. So a header
//! often has several candidates, and a damaged stream has some too.

use super::{only_zeros, END_MARKER};
use lzo_rs_core::{compress, decompress, decompressed_len, measure_prefix, measure_traced};
use lzo_rs_core::{worst_compressed_len, Format, WorkMemory};
use lzo_rs_core::{DecodeErrorKind::InputOverrun, Instruction};
use std::cmp::Reverse;

/// The longest header.
pub(super) const MAX_LEN: usize = 512;
pub(super) const PYTHON_LZO_LEN: usize = 5;
/// Every offset is tried on this much of the input, and only `FINALISTS` on all of it.
const WINDOW: usize = 64 << 10;
const FINALISTS: usize = 8;

/// A stream is long if it has this many matches, or more data than its first byte can count.
const MANY_MATCHES: usize = 8;
const MAX_FIRST_LITERALS: usize = 238;
/// A run of more literals has a length of several bytes, and seldom ends at a marker by chance.
const MANY_LITERALS: usize = 512;
/// So many matches can be valid by chance.
const CHANCE_MATCHES: usize = 3;
/// One byte in 256 counts the literals up to any given marker. So a short stream is believed where
/// it or its header has `FEW_BYTES`, and worth a mention up to `COMMON_LEN`.
const FEW_BYTES: usize = 16;
const COMMON_LEN: usize = 128;

/// What comes before a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Its size, and so the stream's offset.
    pub len: usize,
    /// Whether it holds the length of the stream or of its data.
    pub states_length: bool,
    /// Whether the tail of a damaged stream could well look the same.
    pub doubtful: bool,
    /// The next best offset from which the same stream parses, to other data.
    pub rival: Option<usize>,
}

/// An offset from which a stream parses.
struct Candidate {
    start: usize,
    end: usize,
    written: usize,
    matches: usize,
    states_length: bool,
    /// Whether it is one long run of literals, as incompressible data becomes.
    is_stored: bool,
}

/// How many matches and runs of zeros are valid, reading from the start of `input`.
fn count_matches(input: &[u8]) -> usize {
    let mut count = 0;
    let _ = measure_traced(input, usize::MAX, |step, _| {
        count += usize::from(match step.instruction {
            Instruction::Match { distance, .. } => distance <= step.written,
            Instruction::Zeros { .. } => true,
            Instruction::Literals { .. } | Instruction::End => false,
        });
    });
    count
}

/// How many literals the first instruction counts.
fn first_literals(input: &[u8]) -> usize {
    let mut count = 0;
    // With no room, it stops there.
    let _ = measure_traced(input, 0, |step, _| {
        if let Instruction::Literals { len } = step.instruction {
            count = len;
        }
    });
    count
}

/// Whether `input` starts with more valid instructions than chance would give.
pub(super) fn starts_like_a_stream(input: &[u8]) -> bool {
    count_matches(window(input)) >= MANY_MATCHES
}

fn window(input: &[u8]) -> &[u8] {
    &input[..input.len().min(WINDOW)]
}

/// Whether `input` is a stream behind python-lzo's header: a tag and the data's length.
pub(super) fn is_python_lzo(input: &[u8]) -> bool {
    matches!(*input, [0xf0 | 0xf1, a, b, c, d, ref stream @ ..]
        if decompressed_len(stream) == Ok(u32::from_be_bytes([a, b, c, d]) as usize))
}

/// Looks for either length in 32 bits anywhere, and for a shorter field just before the stream.
fn states_length(header: &[u8], consumed: usize, written: usize) -> bool {
    let holds = |length: usize| {
        let long = u32::try_from(length).map(|n| [n.to_le_bytes(), n.to_be_bytes()]);
        let short = u16::try_from(length).map(|n| [n.to_le_bytes(), n.to_be_bytes()]);
        long.is_ok_and(|forms| header.windows(4).any(|at| forms.iter().any(|n| n == at)))
            || short.is_ok_and(|forms| forms.iter().any(|n| header.ends_with(n)))
    };
    // ORC keeps a flag below the length.
    let orc = header.ends_with(&(consumed as u64 * 2).to_le_bytes()[..3]);
    // A longer one would hold a length by chance.
    header.len() <= COMMON_LEN && (holds(consumed) || holds(written) || orc)
}

/// Whether the start of `stream` is about as short as an encoder would have made it.
///
/// Zeros parse as a long run of literals, and erased flash as a string of short matches. What they
/// decode to, any encoder would have written in far fewer bytes.
fn is_an_encoders(stream: &[u8]) -> bool {
    let stream = window(stream);
    // A run of literals that the window cuts would count for nothing.
    let (mut longest_repeat, mut literals) = (0, 0);
    let _ = measure_traced(stream, usize::MAX, |_, bytes| {
        let repeats = bytes.chunk_by(|left, right| left == right).map(<[u8]>::len);
        (longest_repeat, literals) = (
            repeats.fold(longest_repeat, usize::max),
            literals + bytes.len(),
        );
    });
    let mut data = vec![0; 4 * WINDOW];
    let (consumed, written) = match decompress(stream, &mut data) {
        Ok(written) => (stream.len(), written),
        Err(error) => (error.offset, error.written),
    };
    let mut again = vec![0; worst_compressed_len(written)];
    let ours = compress(
        Format::Lzo,
        &data[..written],
        &mut again,
        &mut WorkMemory::new(),
    );
    longest_repeat < MANY_LITERALS.max(literals / 4)
        && ours.is_ok_and(|ours| consumed <= 2 * ours + COMMON_LEN)
}

fn candidates(input: &[u8]) -> Vec<Candidate> {
    let window = window(input);
    let (mut starts, mut unfinished) = (Vec::new(), Vec::new());
    for start in 1..window.len().min(MAX_LEN + 1) {
        let matches = || count_matches(&window[start..]);
        match measure_prefix(&window[start..]) {
            Ok(lengths) if lengths.written > 0 => starts.push((matches(), start)),
            Err(error) if error.kind == InputOverrun => unfinished.push((matches(), start)),
            _ => (),
        }
    }
    unfinished.retain(|&(_, start)| first_literals(&window[start..]) < input.len());
    unfinished.sort_by_key(|&(matches, start)| (Reverse(matches), start));
    starts.extend(unfinished.into_iter().take(FINALISTS));

    let measure = |(matches, start): (usize, usize)| {
        let lengths = measure_prefix(&input[start..]).ok()?;
        is_an_encoders(&input[start..][..lengths.consumed]).then_some(())?;
        Some(Candidate {
            start,
            end: start + lengths.consumed,
            written: lengths.written,
            matches,
            states_length: states_length(&input[..start], lengths.consumed, lengths.written),
            is_stored: lengths.written > MANY_LITERALS
                && first_literals(&input[start..]) == lengths.written,
        })
    };
    let mut candidates: Vec<_> = starts.into_iter().filter_map(measure).collect();

    // From inside a run's length, the run is shorter, and its last literals pass for matches.
    let stored = candidates.iter().find(|candidate| candidate.is_stored);
    if let Some(start) = stored.map(|stored| stored.start) {
        candidates.retain(|other| other.start <= start || !only_zeros(&input[start..other.start]));
    }
    candidates
}

impl Candidate {
    fn len(&self) -> usize {
        self.end - self.start
    }

    fn is_long(&self) -> bool {
        // Far into a bad stream, its tail is often valid.
        let outweighs_header = self.start <= COMMON_LEN.max(self.len());
        outweighs_header && (self.matches >= MANY_MATCHES || self.written > MAX_FIRST_LITERALS)
    }

    /// Whether it is only literals, counted as in the last run of a stream and not as in a first.
    fn is_a_tail(&self, input: &[u8]) -> bool {
        self.matches == 0 && self.written <= MAX_FIRST_LITERALS && input[self.start] < END_MARKER[0]
    }

    fn is_convincing(&self, input: &[u8]) -> bool {
        let few_chances = self.start.min(self.len()) <= FEW_BYTES;
        let ends_the_input = self.end == input.len() && !self.is_a_tail(input);
        self.is_long() || self.states_length || (ends_the_input && few_chances)
    }

    fn is_possible(&self, input: &[u8]) -> bool {
        let rest = window(&input[self.end..]);
        let last = rest.is_empty() || (self.len() > FEW_BYTES && only_zeros(rest));
        last && self.start <= COMMON_LEN && !self.is_a_tail(input)
    }

    /// A wrong start usually swallows some matches as literals. In a tie it is usually the earlier.
    fn rank(&self, input: &[u8]) -> impl Ord {
        let has_version = input[self.start..].starts_with(b"\x11\x01");
        let whole_sectors = self.written % 512 == 0;
        let signs = (self.states_length, has_version, whole_sectors);
        (self.is_convincing(input), signs, self.matches, self.start)
    }
}

/// The likeliest header, if there is evidence for any.
pub(super) fn find(input: &[u8]) -> Option<Header> {
    let candidates = candidates(input);
    let best_of = |eligible: &dyn Fn(&Candidate) -> bool| {
        let eligible = candidates.iter().filter(|candidate| eligible(candidate));
        eligible.max_by_key(|candidate| candidate.rank(input))
    };
    // It must explain as much as the reading without a header does.
    let matches_without = count_matches(window(input));
    let to_match = matches_without.saturating_sub(CHANCE_MATCHES);
    let mut best = best_of(&|candidate| {
        (candidate.matches >= to_match || (candidate.is_stored && candidate.start <= FEW_BYTES))
            && (candidate.is_convincing(input) || candidate.is_possible(input))
    })?;
    // A short stream is a tail, as likely as not, if much precedes it or that has valid matches.
    let odd_header = best.start > COMMON_LEN || (best.start > 1 && matches_without > 0);
    let is_weak =
        !best.is_convincing(input) || (odd_header && !best.is_long() && !best.states_length);

    // Of several streams, the first is wanted.
    while let Some(earlier) = best_of(&|other| {
        (other.end == best.start && !other.is_a_tail(input))
            || (other.end <= best.start && other.is_convincing(input))
    }) {
        best = earlier;
    }
    let is_rival = |other: &Candidate| {
        other.end == best.end && other.written != best.written && !other.is_a_tail(input)
    };
    let rival = best_of(&is_rival).filter(|_| !best.states_length);
    Some(Header {
        len: best.start,
        states_length: best.states_length,
        doubtful: is_weak || (rival.is_some() && best.start > FEW_BYTES && best.end == input.len()),
        rival: rival.map(|rival| rival.start),
    })
}
