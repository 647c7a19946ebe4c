// SPDX-License-Identifier: GPL-2.0

//! No result depends on what the destination or the work memory held.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, number, bytes| {
        let stale = number.to_le_bytes();
        checker
            .decoding_ignores_stale_bytes(bytes, number.into(), stale[0])
            .unwrap();
        let (encoder, data) = lzo_rs_fuzz::encoder_and_data(bytes, number);
        checker
            .encoding_ignores_stale_bytes(encoder, &data, stale)
            .unwrap();
    });
});
