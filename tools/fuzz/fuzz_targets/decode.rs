// SPDX-License-Identifier: GPL-2.0

//! The decoder equals the in-tree C.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, capacity, stream| {
        checker.decodes_like_the_c(stream, capacity.into()).unwrap();
    });
});
