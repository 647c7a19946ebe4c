// SPDX-License-Identifier: GPL-2.0

//! The parts of the API that the C does not have.

use super::std::{string::ToString, vec::Vec};
use crate::{DecodeErrorKind::*, *};

#[test]
fn errors_say_where_and_why() {
    for (stream, message, written, code) in [
        (
            &b"\x12x\x28\0"[..],
            "at byte 0: the stream stops before its end marker",
            0,
            -4,
        ),
        (
            b"\x12x\x3f\0\0\x11\0\0",
            "at byte 2: the decoded data does not fit in the destination",
            1,
            -5,
        ),
        (
            b"\x12x\x84\0\x11\0\0",
            "at byte 2: a match starts before the decoded data does",
            1,
            -6,
        ),
        (
            b"\x13xy\x11\0\0!",
            "at byte 3: bytes follow the end marker",
            2,
            -8,
        ),
        (
            b"\x12x\x12\0\0",
            "at byte 2: the end marker has a length other than 3",
            1,
            -1,
        ),
    ] {
        let error = decompress(stream, &mut [0; 16]).unwrap_err();
        assert_eq!(
            (&*error.to_string(), error.written, error.kind.code()),
            (message, written, code)
        );
    }
    assert_eq!(LengthOverflow.code(), -1);
    #[cfg(feature = "alloc")]
    assert_eq!(OutOfMemory.code(), -2);
    assert_eq!(OutputTooSmall.code(), -5);
    assert_eq!(
        OutputTooSmall.to_string(),
        "the stream does not fit in the destination"
    );
}

#[test]
fn the_worst_length_is_the_kernels() {
    assert_eq!([0, 15, 4096].map(worst_compressed_len), [69, 84, 4421]);
    assert_eq!(worst_compressed_len(usize::MAX - 5), usize::MAX);
}

#[test]
fn levels_have_their_numbers() {
    let (fast, default, dense) = (
        Some(Level::Fast),
        Some(Level::default()),
        Some(Level::Dense),
    );
    assert_eq!(
        [-1, 0, 1, 2, 3, 4].map(Level::from_number),
        [None, None, fast, default, dense, None]
    );
    assert_eq!(Level::Default as i32, 2);
}

#[test]
fn a_trace_has_every_instruction() {
    let mut steps = Vec::new();
    let stream = b"\x11\x01\x12x\x19\xfd\xff\0y\x84\0\x11\0\0";
    let observe = |step: Step| steps.push((step.offset, step.written, step.instruction));
    assert_eq!(decompress_traced(stream, &mut [0; 12], observe), Ok(12));
    assert_eq!(
        steps,
        [
            (2, 0, Instruction::Literals { len: 1 }),
            (
                4,
                1,
                Instruction::Zeros {
                    len: 5,
                    literals: 1
                }
            ),
            (
                9,
                7,
                Instruction::Match {
                    distance: 2,
                    len: 5,
                    literals: 0
                }
            ),
            (11, 12, Instruction::End),
        ]
    );
}
