// SPDX-License-Identifier: GPL-2.0

//! What users stored with a release must always open. Commit 45212d2, the first of both versions of
//! the format, wrote these streams.

use crate::oracle;

/// Matches at every range of distance, short and long, with literals and zeros between them.
fn data() -> Vec<u8> {
    let mut data = b"What users stored with a release opens in every later one. ".to_vec();
    for (gap, phrase) in [
        (5, 6..9),
        (300, 0..40),
        (3000, 11..30),
        (13_000, 0..58),
        (20_000, 5..45),
    ] {
        data.resize(data.len() + gap, 0);
        data.extend_from_within(phrase);
        data.extend(gap.to_string().bytes());
    }
    data
}

#[test]
fn both_decoders_read_the_first_streams() {
    let data = data();
    for stream in [
        &include_bytes!("stored.lzo")[..],
        include_bytes!("stored.lzo-rle"),
    ] {
        let (mut by_rust, mut by_c) = (vec![1; data.len()], vec![1; data.len()]);
        assert_eq!(
            lzo_rs_core::decompress(stream, &mut by_rust),
            Ok(data.len())
        );
        assert_eq!(
            oracle::decompress(stream, &mut by_c),
            (oracle::OK, data.len())
        );
        assert!(by_rust == data && by_c == data);
    }
}
