// SPDX-License-Identifier: GPL-2.0

//! The fast loop does the work. If it refused everything, only the speed would show it.

use super::std::{vec, vec::Vec};
use crate::buffer::{Output, Source};
use crate::{decode_fast, parse::Parser};

/// Runs the loop on `instruction` with the given bytes left in each buffer. Returns what it took
/// from the stream and added to the output.
fn run(instruction: &[u8], last_literals: usize, input: usize, room: usize) -> (usize, usize) {
    const HISTORY: usize = 20000;

    // The loop stops at an end marker.
    let mut stream: Vec<u8> = [instruction, b"\x11\0\0"].concat();
    stream.resize(input, 0);
    let mut memory = vec![0; HISTORY + room];
    let mut out = Output::new(&mut memory);
    while out.len() < HISTORY {
        out.push([1; 16], 16);
    }
    let mut parser = Parser {
        rest: Source::new(&stream),
        last_literals,
        zero_runs: true,
    };
    decode_fast::run(&mut parser, &mut out);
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
fn the_common_forms_need_only_the_margins() {
    for (instruction, decoded) in [
        (&b"\x0dabcdefghijklmnop"[..], 16),
        (b"\x01abcd", 4),
        (b"\x43\x01abc", 6),
        (b"\xfc\0", 8),
        (b"\x21\x08\0", 3),
        (b"\x3e\x7f\0abc", 35),
    ] {
        assert_eq!(run(instruction, 0, 20, 36), (instruction.len(), decoded));
        assert_eq!(run(instruction, 0, 19, 36), (0, 0));
        assert_eq!(run(instruction, 0, 20, 35), (0, 0));
    }
}
