// SPDX-License-Identifier: GPL-2.0

//! Choices that the encoder's search is too seldom led to.

use super::compare::Match;
use super::sample::{holds_records, RECORDS};
use crate::buffer::Source;

#[test]
fn one_byte_anywhere_in_its_period_keeps_a_match_from_being_zeros() {
    for distance in 1..=70 {
        let found = Match {
            start: 3,
            end: 200,
            distance,
        };
        assert!(found.is_zeros(Source::new(&[0; 200])));
        for offset in 0..distance {
            let mut bytes = [0; 200];
            bytes[found.start + offset] = 1;
            assert!(
                !found.is_zeros(Source::new(&bytes)),
                "{offset} of {distance}"
            );
        }
    }
}

#[test]
fn records_are_pointers_among_numbers_in_up_to_16_kib() {
    const POINTER: u64 = 0x55d0_1234_5670;

    assert!(holds_records(Source::new(&RECORDS)));
    let text = u64::from_le_bytes(*b"any text");
    for (fields, len, wanted) in [
        (&[POINTER, 7, 0][..], 16384, true),
        (&[POINTER, 7, 0], 16385, false),
        (&[POINTER + 1, 0, 0, 0, 0, 0, 0, 7], 4096, true),
        (&[POINTER, 0, 0, text], 4096, true),
        (&[POINTER, 0, text], 4096, false),
        (&[POINTER], 4096, false),
        (&[POINTER, 7], 4096, false),
        (&[POINTER + 2, 7, 0], 4096, false),
        (&[POINTER & !(0xff << 24), 7, 0], 4096, false),
        (&[POINTER & !(0xf << 44), 7, 0], 4096, false),
    ] {
        let mut bytes = [0; 16385];
        let all = fields.iter().cycle().flat_map(|field| field.to_le_bytes());
        bytes.iter_mut().zip(all).for_each(|(to, byte)| *to = byte);
        let found = holds_records(Source::new(&bytes[..len]));
        assert_eq!(found, wanted, "{fields:x?} in {len}");
    }
}
