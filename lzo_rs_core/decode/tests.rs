// SPDX-License-Identifier: GPL-2.0

//! The fast loop does the work. If it refused everything, only the speed would show it.

extern crate std;

use super::fast::{self, INPUT_MARGIN, OUTPUT_MARGIN};
use super::parse::Parser;
use crate::buffer::{Destination, Source};
use crate::cpu::BLOCK;
use std::{vec, vec::Vec};

/// Runs the loop on `instruction` with the given bytes left in each buffer. Returns what it took
/// from the stream and added to the output.
fn run(instruction: &[u8], last_literals: usize, input: usize, room: usize) -> (usize, usize) {
    const HISTORY: usize = 20000;

    // The loop stops at an end marker.
    let mut stream: Vec<u8> = [instruction, b"\x11\0\0"].concat();
    stream.resize(input, 0);
    let mut memory = vec![0; HISTORY + room];
    let mut out = Destination::new(&mut memory);
    while out.len() < HISTORY {
        assert!(out.push([1; 16], 16));
    }
    let mut parser = Parser {
        rest: Source::new(&stream),
        last_literals,
        zero_runs: true,
    };
    fast::run(&mut parser, &mut out, true);
    (input - parser.rest.len(), out.len() - HISTORY)
}

#[test]
fn it_takes_every_form() {
    let long_run = [&[0, 82][..], &[7; 100]].concat();
    for (instruction, last_literals, decoded) in [
        (&b"\x01abcd"[..], 0, 4),
        (b"\x0fabcdefghijklmnopqr", 0, 18),
        (&long_run, 0, 100),
        (b"\x05\x01a", 1, 3),
        (b"\x04\x01", 4, 3),
        (b"\xe0\0", 0, 8),
        (b"\x20\0\x01\x20\0", 0, 289),
        (b"\x20\x01\x08\0", 0, 34),
        (b"\x12\x04\0", 0, 4),
        (b"\x18\xfc\xff\x10", 0, 132),
    ] {
        let taken = run(instruction, last_literals, 200, 400);
        assert_eq!(taken, (instruction.len(), decoded), "{instruction:x?}");
    }
}

#[test]
fn short_forms_need_only_the_margins() {
    let longest = [0x20 | (BLOCK as u8 - 2), 0x7f, 0, b'a', b'b', b'c'];
    for (instruction, last_literals, decoded) in [
        (&b"\x43\x01abc"[..], 0, 6),
        (b"\xfc\0", 0, 8),
        (b"\x21\x08\0", 0, 3),
        (&longest, 0, BLOCK + 3),
        (b"\x12\x04\0", 0, 4),
        (b"\x05\x01a", 1, 3),
        (b"\x05\x01a", 3, 3),
        (b"\x19\xfc\xff\0", 0, 5),
        (b"\x19\xfd\xff\0y", 0, 6),
    ] {
        // It checks the margins at its start, and again after a match of 8 bytes.
        let near = [&[0xfc | last_literals as u8, 0], &b"xyz"[..last_literals]].concat();
        for (before, written) in [(&[][..], 0), (&near, 8 + last_literals)] {
            let stream = [before, instruction].concat();
            let run =
                |input, room| run(&stream, last_literals, before.len() + input, written + room);
            let all = (stream.len(), written + decoded);
            assert_eq!(run(INPUT_MARGIN, OUTPUT_MARGIN), all);
            assert_eq!(run(INPUT_MARGIN, OUTPUT_MARGIN + 1), all);
            assert_eq!(
                run(INPUT_MARGIN - 1, OUTPUT_MARGIN),
                (before.len(), written)
            );
        }
        assert_eq!(
            run(instruction, last_literals, INPUT_MARGIN, OUTPUT_MARGIN - 1),
            (0, 0)
        );
    }
}

#[test]
fn short_zeros_keep_room_for_their_literals() {
    let stream = b"\xfc\0\x19\xfd\xff\0y";
    assert_eq!(run(stream, 0, 200, 8 + OUTPUT_MARGIN - 1), (2, 8));
}

#[test]
fn long_zeros_need_room_only_for_their_literals() {
    let room = 132 + OUTPUT_MARGIN - BLOCK;
    assert_eq!(run(b"\x18\xfd\xff\x10y", 0, 200, room), (5, 133));
    assert_eq!(run(b"\x18\xfd\xff\x10y", 0, 200, room - 1), (0, 0));
}

#[test]
fn short_literals_need_no_spare_block() {
    for len in 4..=BLOCK {
        let head = match len as u8 {
            len @ ..=18 => vec![len - 3],
            len => vec![0, len - 18],
        };
        let instruction = [head, vec![7; len]].concat();
        let taken = run(&instruction, 0, BLOCK + 5, OUTPUT_MARGIN);
        assert_eq!(taken, (instruction.len(), len));
    }
}
