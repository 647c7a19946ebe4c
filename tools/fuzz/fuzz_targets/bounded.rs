// SPDX-License-Identifier: GPL-2.0

//! Bounded encoding stays in its room, and succeeds if the stream fits.

#![no_main]

use lzo_rs_harness::check::encoders;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, number, bytes| {
        let data = lzo_rs_fuzz::stretched(bytes, number);
        let room = usize::from(number / 2) % (bytes.len() + 300);
        for encoder in encoders() {
            checker.stays_in_its_room(encoder, &data, room).unwrap();
        }
    });
});
