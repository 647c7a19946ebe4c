// SPDX-License-Identifier: GPL-2.0

//! The parts of the crypto API that Kbuild has bindgen translate: the `kernel` crate has none.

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
