// SPDX-License-Identifier: GPL-2.0

//! The safe API over the `unsafe`, with the arguments that the codec never passes.

use super::std::vec::Vec;
use crate::buffer::{Output, Source};

const CAPACITY: usize = 14;

fn sizes() -> impl Iterator<Item = usize> + Clone {
    (0..=CAPACITY + 2).chain([usize::MAX / 2, usize::MAX - 3, usize::MAX])
}

/// Runs `append` on an output of every length. It must add `expected` if it has `room`, and
/// otherwise change nothing.
fn check(
    room: usize,
    expected: impl Fn(&[u8]) -> Option<Vec<u8>>,
    append: impl Fn(&mut Output<'_>) -> bool,
) {
    for len in 0..=CAPACITY {
        let mut memory = [0xa5; 2 * CAPACITY];
        let mut out = Output::new(&mut memory[..CAPACITY]);
        let before: Vec<u8> = (1..=len as u8).collect();
        assert!(before.iter().all(|&byte| out.push([byte], 1)));

        let added = expected(&before).filter(|_| len + room <= CAPACITY);
        assert_eq!(append(&mut out), added.is_some());
        let untouched = if added.is_some() { len + room } else { len };
        assert_eq!(out.written(), [before, added.unwrap_or_default()].concat());
        assert_eq!(out.len() + out.room(), CAPACITY);
        assert!(memory[untouched..].iter().all(|&byte| byte == 0xa5));
    }
}

fn repeated(history: &[u8], distance: usize, len: usize) -> Option<Vec<u8>> {
    let period = &history[history.len().checked_sub(distance)?..];
    Some(period.iter().copied().cycle().take(len).collect())
}

#[test]
fn push_refuses_what_does_not_fit() {
    for len in sizes() {
        check(
            4,
            |_| b"abcd".get(..len).map(<[u8]>::to_vec),
            |out| out.push(*b"abcd", len),
        );
    }
}

#[test]
fn repeat_refuses_to_read_unwritten_bytes() {
    for (distance, len) in sizes().flat_map(|distance| sizes().map(move |len| (distance, len))) {
        let allowed = distance >= 2 && len <= 6;
        let expected = |history: &[u8]| allowed.then(|| repeated(history, distance, len))?;
        check(6, expected, |out| out.repeat::<6, 2>(distance, len));
    }
}

#[test]
fn repeat_then_push_refuses_to_read_unwritten_bytes() {
    for (distance, len) in sizes().flat_map(|distance| sizes().map(move |len| (distance, len))) {
        for count in sizes() {
            let allowed = len <= distance && len <= 4 && count <= 3;
            let expected = |history: &[u8]| {
                let copy = allowed.then(|| repeated(history, distance, len))??;
                Some([&copy, &b"abc"[..count]].concat())
            };
            check(7, expected, |out| {
                out.repeat_then_push::<4, 3>(distance, len, *b"abc", count)
            });
        }
    }
}

#[test]
fn reads_stop_at_the_end() {
    let bytes = &b"0123456789abcdefghijklmnop"[..CAPACITY];
    let source = Source::new(bytes);
    for at in sizes() {
        let rest = bytes.get(at..).unwrap_or_default();
        assert_eq!(source.after(at).map(Source::len), CAPACITY.checked_sub(at));
        assert_eq!(
            source.after(at).and_then(|rest| rest.byte(0)),
            source.byte(at)
        );
        assert_eq!(
            source.pair(at),
            rest.first_chunk().copied().map(u16::from_le_bytes)
        );
        assert_eq!(source.byte(at), rest.first().copied());
        assert_eq!(
            source.quad(at),
            rest.first_chunk().copied().map(u32::from_le_bytes)
        );
        assert_eq!(
            source.words(at),
            rest.first_chunk().map(|&word| [u64::from_le_bytes(word)])
        );
        for size in sizes() {
            let expected = (1..=rest.len()).contains(&size).then_some(size);
            assert_eq!(source.window(at, size).map(Source::len), expected);
        }
    }
}
