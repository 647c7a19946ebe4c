// SPDX-License-Identifier: GPL-2.0

//! Cases that no input leads the searches to, or too seldom.

extern crate std;

use super::bound::or_literals;
use super::compare::Match;
use crate::buffer::{Destination, Source};
use crate::{decompress, worst_compressed_len, Format};
use std::{vec, vec::Vec};

/// The stream for `data` in `room` bytes, after a search that writes `wasted` bytes of 0xff.
fn after_waste(format: Format, data: &[u8], room: usize, wasted: usize) -> Option<Vec<u8>> {
    let mut stream = vec![0; room];
    let mut out = Destination::new(&mut stream);
    let search = |out: &mut Destination<'_>| (0..wasted).all(|_| out.push([0xff], 1)).then_some(());
    or_literals(format, Source::new(data), &mut out, search)?;
    let len = out.len();
    stream.truncate(len);
    Some(stream)
}

#[test]
fn no_search_can_exceed_the_bound() {
    for len in (0..600).chain([4096, 16384, 1 << 17]) {
        let data: Vec<u8> = (0..len).map(|at| at as u8).collect();
        let bound = worst_compressed_len(len);
        for format in [Format::Lzo, Format::LzoRle] {
            for room in [bound, 2 * bound] {
                let kept = after_waste(format, &data, room, bound);
                assert_eq!(kept, Some(vec![0xff; bound]));

                let stream = after_waste(format, &data, room, bound + 1).unwrap();
                assert!(stream.len() <= len + len / 255 + 7, "{len}");
                let mut restored = vec![0; len];
                assert_eq!(decompress(&stream, &mut restored), Ok(len));
                assert_eq!(restored, data);
            }
        }
    }
}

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
