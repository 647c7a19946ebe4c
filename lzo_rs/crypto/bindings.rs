// SPDX-License-Identifier: GPL-2.0

//! Bindings for the crypto API, which the `kernel` crate lacks. Kbuild generates them with bindgen.

#![allow(
    clippy::all,
    clippy::pedantic,
    clippy::restriction,
    dead_code,
    improper_ctypes,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]

include!(env!("LZO_RS_BINDINGS"));
