// SPDX-License-Identifier: GPL-2.0

//! The decoder equals the in-tree C.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, number, bytes| {
        let (stream, room) = lzo_rs_fuzz::stream_and_room(bytes, number);
        checker.decodes_like_the_c(&stream, room).unwrap();
    });
});
