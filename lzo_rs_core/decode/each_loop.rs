// SPDX-License-Identifier: GPL-2.0

//! For tests: decoders that always use one particular loop, even where the other would be faster.
//!
//! They must give the results of [`decompress`](crate::decompress).

#![forbid(unsafe_code)]

use super::buffer::{Destination, Source};
use super::{cpu, fast, planned, run, DecodeError};

/// Whether this build has the planned loop.
pub const HAS_PLANS: bool = cpu::PLANS;

/// Decodes as a processor without AVX2 does.
pub fn without_plans(src: &[u8], dst: &mut [u8]) -> Result<usize, DecodeError> {
    let mut dst = Destination::new(dst);
    run(Source::new(src), &mut dst, |_| (), fast::run).map(|()| dst.len())
}

/// Uses the planned loop wherever it can run, however short the stream or `dst` is.
///
/// # Panics
///
/// If the processor lacks AVX2.
pub fn with_plans(src: &[u8], dst: &mut [u8]) -> Result<usize, DecodeError> {
    let mut dst = Destination::new(dst);
    let result = run(
        Source::new(src),
        &mut dst,
        |_| (),
        |parser, out, _| planned::run(parser, out).expect("this test needs AVX2"),
    );
    result.map(|()| dst.len())
}
