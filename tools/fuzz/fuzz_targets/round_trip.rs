// SPDX-License-Identifier: GPL-2.0

//! The encoder's streams decode with the in-tree C and with liblzo2.

#![no_main]

use lzo_rs_harness::check::encoders;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, gap, bytes| {
        let data = lzo_rs_fuzz::stretched(bytes, gap);
        for encoder in encoders() {
            checker.round_trips(encoder, &data).unwrap();
        }
    });
});
