// SPDX-License-Identifier: GPL-2.0

//! The encoder's streams decode with the in-tree C and with liblzo2.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, seed, bytes| {
        let (encoder, data) = lzo_rs_fuzz::encoder_and_data(bytes, seed);
        checker.round_trips(encoder, &data).unwrap();
    });
});
