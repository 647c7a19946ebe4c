// SPDX-License-Identifier: GPL-2.0

//! Recognises a pasted hex dump, and finds the shell pipelines that may turn it into bytes.

use std::{fmt, ops::Range};

/// A longer text is a dump only if this much of its start is mostly hex.
const SAMPLE: usize = 1 << 20;

/// One command of a pipeline. It displays as the shell spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Filter {
    /// Ends a line at each carriage return.
    Returns,
    /// Turns the no-break spaces of a web page into plain ones.
    Spaces,
    /// Drops byte-order marks, carriage returns and the zeros of UTF-16.
    Ascii,
    /// Keeps these lines, counted from 0.
    Lines(Range<usize>),
    /// Keeps these columns, counted from 0.
    Columns(Range<usize>),
    /// Drops each `0x`.
    Prefixes,
    /// Keeps the hex digits.
    Digits,
    /// Turns digits, with any white space between them, into bytes.
    Unhex,
    /// Swaps each pair of bytes, for a dump of little-endian words.
    Swap,
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Returns => write!(f, r"tr '\r' '\n'"),
            Self::Spaces => write!(f, r"tr '\240' ' '"),
            Self::Ascii => write!(f, r"tr -cd '\t\n -~'"),
            Self::Lines(lines) => write!(f, "sed -n {},{}p", lines.start + 1, lines.end),
            Self::Columns(columns) => write!(f, "cut -b {}-{}", columns.start + 1, columns.end),
            Self::Prefixes => write!(f, "sed 's/0[xX]//g'"),
            Self::Digits => write!(f, "tr -cd 0-9A-Fa-f"),
            Self::Unhex => write!(f, "xxd -r -p"),
            Self::Swap => write!(f, "dd conv=swab status=none"),
        }
    }
}

impl Filter {
    /// Does what the command does.
    fn apply(&self, text: &[u8]) -> Vec<u8> {
        let keep = |wanted: fn(&u8) -> bool| text.iter().copied().filter(wanted).collect();
        let replace = |old, new| text.iter().map(move |&c| if c == old { new } else { c });
        match self {
            Self::Returns => replace(b'\r', b'\n').collect(),
            Self::Spaces => replace(0xa0, b' ').collect(),
            Self::Ascii => keep(|byte| matches!(byte, b'\t' | b'\n' | b' '..=b'~')),
            Self::Lines(range) => {
                let kept = lines(text).take(range.end).skip(range.start);
                kept.flat_map(terminated).collect()
            }
            Self::Columns(range) => lines(text)
                .map(|line| &line[range.start.min(line.len())..range.end.min(line.len())])
                .flat_map(terminated)
                .collect(),
            Self::Prefixes => {
                let starts_prefix = |at: usize| matches!(text[at..], [b'0', b'x' | b'X', ..]);
                (0..text.len())
                    .filter(|&at| !starts_prefix(at) && !starts_prefix(at.saturating_sub(1)))
                    .map(|at| text[at])
                    .collect()
            }
            Self::Digits => keep(u8::is_ascii_hexdigit),
            Self::Unhex => {
                let mut digits = text.iter().filter_map(|&c| char::from(c).to_digit(16));
                std::iter::from_fn(|| Some((digits.next()? * 16 + digits.next()?) as u8)).collect()
            }
            Self::Swap => {
                let swapped = text.chunks(2).flat_map(|pair| pair.iter().rev());
                swapped.copied().collect()
            }
        }
    }
}

/// What `filters` make of `text`, one after another.
pub fn convert(text: &[u8], filters: &[Filter]) -> Vec<u8> {
    (filters.iter()).fold(text.to_vec(), |text, filter| filter.apply(&text))
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let text = text.strip_suffix(b"\n").unwrap_or(text);
    text.split(|&byte| byte == b'\n')
}

fn terminated(line: &[u8]) -> impl Iterator<Item = u8> + '_ {
    line.iter().copied().chain([b'\n'])
}

/// Each word of `line`: its columns, and how many digits it has if it spells whole bytes.
fn words(line: &[u8]) -> impl Iterator<Item = (Range<usize>, Option<usize>)> + '_ {
    let mut next = 0;
    line.split(|byte| !byte.is_ascii_alphanumeric())
        .filter_map(move |word| {
            let columns = next..next + word.len();
            next = columns.end + 1;
            let digits = match word {
                [] => return None,
                [b'0', b'x' | b'X', digits @ ..] | [b'x', digits @ ..] | digits => digits,
            };
            let is_hex = digits.len() % 2 == 0 && digits.iter().all(u8::is_ascii_hexdigit);
            Some((columns, is_hex.then_some(digits.len())))
        })
}

/// Words of the same number of digits, side by side.
#[derive(Clone, Default)]
struct Run {
    columns: Range<usize>,
    width: usize,
    digits: usize,
}

/// The part of a line between its address and its text.
fn longest_run(line: &[u8]) -> Run {
    let (mut best, mut run) = (Run::default(), Run::default());
    for (columns, width) in words(line) {
        let (width, gap) = (width.unwrap_or(0), columns.start - run.columns.end);
        // xxd ends an odd number of bytes with half a word.
        let continues = (width == run.width && gap <= 2) || (run.width, width, gap) == (4, 2, 1);
        if !continues {
            run = Run {
                columns: columns.clone(),
                width,
                digits: 0,
            };
        }
        run.columns.end = columns.end;
        run.digits += width;
        if run.digits >= best.digits {
            best = run.clone();
        }
    }
    best
}

/// Whether a line is hex and punctuation, or has more hex in a row than prose or an address would.
fn is_dump_line(line: &[u8]) -> bool {
    let digits = longest_run(line).digits;
    digits > 8 || (digits > 0 && words(line).all(|(_, width)| width.is_some()))
}

/// A text with lines of hex.
pub(super) struct Dump {
    /// The ways to convert it, the likeliest first.
    pub pipelines: Vec<Vec<Filter>>,
    /// Whether those lines are most of the text.
    pub is_mostly_hex: bool,
}

pub(super) fn recognise(input: &[u8]) -> Option<Dump> {
    // Converting takes many passes, which a long text of something else need not wait for.
    if input.len() > SAMPLE && !recognise(&input[..SAMPLE])?.is_mostly_hex {
        return None;
    }
    let is_control = |byte: &u8| matches!(byte, 1..=8 | 0x0e..=0x19 | 0x1c..=0x1f);
    if input.iter().any(is_control) {
        return None;
    }
    let text = convert(input, cleaning(input));
    let mut found = lines(&text)
        .enumerate()
        .filter(|(_, line)| is_dump_line(line));
    let (first, first_line) = found.next()?;
    let (last, size) = found.fold((first, first_line.len()), |(_, size), (index, line)| {
        (index, size + line.len())
    });

    let run = longest_run(first_line);
    let has_margins = words(first_line).any(|(word, _)| !run.columns.contains(&word.start));
    let mut pipelines = Vec::new();
    // A short last line of a dump with margins does not look like one.
    for end in [last + 2, last + 1] {
        let rows = Filter::Lines(first..end);
        if has_margins {
            let columns = Filter::Columns(run.columns.clone());
            let pipeline = pipeline(input, &[rows.clone(), columns]);
            pipelines.push(pipeline.clone());
            if run.width == 4 {
                pipelines.push([pipeline, vec![Filter::Swap]].concat());
            }
        }
        pipelines.push(pipeline(input, &[rows]));
    }
    pipelines.dedup();
    Some(Dump {
        pipelines,
        is_mostly_hex: size > text.len() / 2 && text.len() > input.len() / 3,
    })
}

/// The filters that make plain lines of ASCII from `input`.
fn cleaning(input: &[u8]) -> &'static [Filter] {
    match input.contains(&b'\r') && !input.contains(&b'\n') {
        true => &[Filter::Returns, Filter::Spaces, Filter::Ascii],
        false => &[Filter::Spaces, Filter::Ascii],
    }
}

/// The filters that convert the `selection` of `input`, without those that change nothing.
fn pipeline(input: &[u8], selection: &[Filter]) -> Vec<Filter> {
    // `xxd` skips white space, so that matters only where it ends lines.
    let is_same = |a: &[u8], b: &[u8]| {
        let is_visible = |byte: &&u8| !b" \t\r\n".contains(byte);
        a.iter().filter(is_visible).eq(b.iter().filter(is_visible))
    };
    let (mut text, mut filters) = (input.to_vec(), Vec::new());
    let all = [
        cleaning(input),
        selection,
        &[Filter::Prefixes, Filter::Digits],
    ];
    for filter in all.concat() {
        let filtered = filter.apply(&text);
        if filter == Filter::Returns || !is_same(&filtered, &text) {
            text = filtered;
            filters.push(filter);
        }
    }
    filters.push(Filter::Unhex);
    filters
}
