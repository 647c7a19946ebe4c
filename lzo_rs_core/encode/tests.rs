// SPDX-License-Identifier: GPL-2.0

//! Matches that the encoder's search is too seldom led to.

use super::compare::Match;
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
