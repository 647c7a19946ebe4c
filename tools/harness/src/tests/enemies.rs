// SPDX-License-Identifier: GPL-2.0

//! For each promise under "What callers rely on" in `Documentation/design.rst`, the input that an
//! enemy would write. Buffers that change during a call need a kernel, and are in `tools/kunit`.

use crate::check::{encoders, only_literals, Checker};
use crate::grammar::Writer;
use anyhow::Result;
use fastrand::Rng;
use lzo_rs_core::{compress_level, decompress, worst_compressed_len, WorkMemory};
use lzo_rs_corpus::thin_matches;

/// Matches that barely pay, after just enough literals to need a count of one byte or of two, from
/// just beyond the reach of each form.
fn wasteful_inputs(rng: &mut Rng) -> Vec<Vec<u8>> {
    let mut inputs = Vec::new();
    for (distance, len) in [
        (2049, 4096),
        (2049, 16384),
        (16385, 60_000),
        (49_150, 110_000),
    ] {
        for gap in [4, 19, 21] {
            for repeated in [3, 4, 6] {
                inputs.push(thin_matches(rng, len, gap, repeated, distance));
            }
        }
    }
    inputs
}

/// The searches alone keep to the bound too, so that only a small room ever needs plain literals.
#[test]
fn no_input_fails_in_the_worst_length() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(1));
    let kinds = lzo_rs_corpus::kinds();
    let hostile = kinds.iter().find(|kind| kind.name.contains("thin matches"));
    let mut inputs = wasteful_inputs(rng);
    inputs.push(hostile.unwrap().generate(0, 16384));
    for data in inputs {
        for encoder in encoders() {
            checker.round_trips(encoder, &data)?;
            checker.stays_in_its_room(encoder, &data, 2 * worst_compressed_len(data.len()))?;
        }
    }
    Ok(())
}

#[test]
fn a_room_that_holds_only_plain_literals_gets_those() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(2));
    let mut inputs = wasteful_inputs(rng);
    // A search steps over most of those. Here a tag at the start of every row keeps its steps short,
    // and another recurs only after 100 rows.
    for tag in [&b"tag"[..], b"tags"] {
        let mut noise = || [(); 20].map(|()| rng.u8(..));
        let row = |row: u32| {
            let rare_tag = (row % 100 + 1).wrapping_mul(0x9e37_79b1).to_le_bytes();
            [tag, &noise(), &rare_tag, &noise()].concat()
        };
        inputs.push((0..300).flat_map(row).collect());
    }
    for encoder in encoders() {
        let mut reached = 0;
        for data in &inputs {
            let plain = only_literals(encoder.0, data).len();
            if checker.round_trips(encoder, data)?.len() > plain {
                checker.stays_in_its_room(encoder, data, plain)?;
                checker.stays_in_its_room(encoder, data, plain - 1)?;
                reached += 1;
            }
        }
        assert_ne!(reached, 0, "{encoder:?}");
    }
    Ok(())
}

/// zram before Linux 6.15 may encode a page twice, and stores the second stream in the bytes that it
/// allocated for the first. In between, the work memory serves other pages.
#[test]
fn a_table_left_by_similar_data_changes_no_stream() {
    let (rng, work) = (&mut Rng::with_seed(3), &mut WorkMemory::new());
    for data in wasteful_inputs(rng) {
        let mut encode = |(format, level), data: &[u8]| {
            let mut stream = vec![0; worst_compressed_len(data.len())];
            let len = compress_level(format, level, data, &mut stream, work).unwrap();
            stream.truncate(len);
            stream
        };
        for encoder in encoders() {
            let first = encode(encoder, &data);
            // The table now has places that lie ahead, and that would match.
            encode(encoder, &[&data[2000..], &data].concat());
            assert!(encode(encoder, &data) == first, "{encoder:?}");
        }
    }
}

/// A decoder that copies whole blocks is nearest to a fault where a short match ends the room.
#[test]
fn no_stream_writes_beyond_its_room() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(4));
    for len in [3, 8, 9, 32, 33, 34, 64, 65, 288] {
        for distance in [1, 7, 8, 31, 32, 33, 200] {
            let mut writer = Writer::new(None, 200, rng);
            // The stream goes on far beyond each room, so only the room can stop the fast loops.
            let count = 6000 / len;
            for index in 0..count {
                writer.mid_match(distance, len, index % 4, rng);
            }
            for room in (4000..4200).step_by(7) {
                checker.decodes_like_the_c(&writer.bytes, room)?;
            }
        }
    }
    Ok(())
}

/// A match from one byte before the data would show what lies in front of the destination.
#[test]
fn no_stream_reads_before_its_data() {
    let rng = &mut Rng::with_seed(5);
    for history in [4, 31, 32, 33, 2048, 5000, 16383] {
        for len in [3, 8, 33, 300] {
            let mut writer = Writer::new(None, history, rng);
            writer.mid_match(history + 1, len, 0, rng);
            writer.literal_run(400, rng);
            let error = decompress(&writer.bytes, &mut [0; 20_000]).unwrap_err();
            assert_eq!((error.kind.code(), error.written), (-6, history));
        }
    }
}
