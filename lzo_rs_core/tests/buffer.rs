// SPDX-License-Identifier: GPL-2.0

//! The safe API over the `unsafe`, with the arguments that the codec never passes.

use super::std::vec::Vec;
use crate::buffer::{Destination, Source, WorkMemory};
use crate::cpu::{Word, WORDWISE};

const CAPACITY: usize = 18;

fn sizes() -> impl Iterator<Item = usize> + Clone {
    (0..=CAPACITY + 2).chain([usize::MAX / 2, usize::MAX - 3, usize::MAX])
}

/// Runs `append` on an output of every length. It must add `expected` if it has `room`, and
/// otherwise change nothing.
fn check(
    room: usize,
    expected: impl Fn(&[u8]) -> Option<Vec<u8>>,
    append: impl Fn(&mut Destination<'_>) -> bool,
) {
    for len in 0..=CAPACITY {
        let mut memory = [0xa5; 2 * CAPACITY];
        let mut out = Destination::new(&mut memory[..CAPACITY]);
        let before: Vec<u8> = (1..=len as u8).collect();
        assert!(before.iter().all(|&byte| out.push([byte], 1)));

        let added = expected(&before).filter(|_| len + room <= CAPACITY);
        assert_eq!(append(&mut out), added.is_some());
        let untouched = if added.is_some() { len + room } else { len };
        let written = (0..).map_while(|at| out.written().byte(at));
        assert_eq!(
            Vec::from_iter(written),
            [before, added.unwrap_or_default()].concat()
        );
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
fn push_zeros_refuses_what_does_not_fit() {
    for len in sizes() {
        let fitting = len.min(CAPACITY + 1);
        check(
            fitting,
            |_| Some([0].repeat(fitting)),
            |out| out.push_zeros(len),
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
            let nearest = if WORDWISE { len } else { 1 };
            let allowed = distance >= nearest && len <= 8 && count <= 3;
            let expected = |history: &[u8]| {
                let copy = allowed.then(|| repeated(history, distance, len))??;
                Some([&copy, &b"abc"[..count]].concat())
            };
            check(11, expected, |out| {
                out.repeat_then_push::<8, 3>(distance, len, *b"abc", count)
            });
        }
    }
}

#[test]
fn repeat_then_push_copies_a_pair_in_bytes() {
    for (distance, len) in sizes().flat_map(|distance| sizes().map(move |len| (distance, len))) {
        let allowed = distance >= 1 && len <= 2;
        let expected = |history: &[u8]| allowed.then(|| repeated(history, distance, len))?;
        check(3, expected, |out| {
            out.repeat_then_push::<2, 1>(distance, len, [0], 0)
        });
    }
}

#[test]
fn bits_are_set_only_in_what_is_written() {
    for (back, expected) in [
        (0, [8, 8, 8]),
        (1, [8, 9, 8]),
        (2, [9, 8, 8]),
        (3, [8, 8, 8]),
    ] {
        let mut memory = [8; 3];
        let mut out = Destination::new(&mut memory);
        assert!(out.push([8; 2], 2));
        out.set_bits(back, 1);
        assert_eq!(memory, expected);
    }
}

#[test]
fn clearing_forgets_what_was_written() {
    let mut memory = [0; 3];
    let mut out = Destination::new(&mut memory);
    assert!(out.push([1, 2], 2));
    out.clear();
    assert!(out.in_registers(|out| out.push([7], 1)));
    assert_eq!((out.len(), out.room()), (1, 2));
    assert_eq!(memory, [7, 2, 0]);
}

#[test]
fn what_is_written_elsewhere_does_not_count() {
    let (mut lent, mut other) = ([0; 3], [0; 3]);
    let start = lent.as_mut_ptr();
    let mut out = Destination::new(&mut lent);
    assert!(out.push([1], 1));
    assert_eq!(out.len_from(start), 1);
    out = Destination::new(&mut other);
    assert!(out.push([1, 2], 2));
    assert_eq!(out.len_from(start), 0);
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
            source.octet(at),
            rest.first_chunk().copied().map(u64::from_le_bytes)
        );
        assert_eq!(
            source.word(at),
            rest.first_chunk().copied().map(Word::from_le_bytes)
        );
        assert_eq!(source.block::<3>(at), rest.first_chunk().copied());
        assert_eq!(source.block::<4>(at), rest.first_chunk().copied());
        assert_eq!(source.block::<16>(at), rest.first_chunk().copied());
        for size in sizes() {
            let expected = (1..=rest.len()).contains(&size).then_some(size);
            assert_eq!(source.window(at, size).map(Source::len), expected);
        }
    }
}

#[test]
fn tables_are_clear_and_within_the_work_memory() {
    /// The first is at an even address, and the second at an odd one.
    #[derive(Default)]
    #[repr(C, align(2))]
    struct Both(WorkMemory, u8, WorkMemory);

    fn clear_table_address<const N: usize>(work: &mut WorkMemory) -> usize {
        work.zeroed::<{ WorkMemory::SIZE / 2 }>().fill([0xa5; 2]);
        let table = work.zeroed::<N>();
        assert_eq!(*table, [[0; 2]; N]);
        table.as_ptr().addr()
    }

    let mut both = Both::default();
    for work in [&mut both.0, &mut both.2] {
        let start = core::ptr::from_mut(work).addr();
        let even = start.next_multiple_of(if WORDWISE { 1 } else { 2 });
        assert_eq!(clear_table_address::<{ WorkMemory::SIZE / 2 }>(work), start);
        assert_eq!(
            clear_table_address::<{ WorkMemory::SIZE / 2 - 1 }>(work),
            even
        );
    }
}
