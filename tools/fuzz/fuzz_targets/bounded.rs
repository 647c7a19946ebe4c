// SPDX-License-Identifier: GPL-2.0

//! Bounded encoding stays in its room, and succeeds if the stream fits.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, number, bytes| {
        let (encoder, data) = lzo_rs_fuzz::encoder_and_data(bytes, number);
        // Counted down from the bound, as the rooms that only just hold a long stream lie there.
        let bound = lzo_rs_core::worst_compressed_len(data.len());
        let room = bound - usize::from(number) % (bound + 1);
        checker.stays_in_its_room(encoder, &data, room).unwrap();
    });
});
