// SPDX-License-Identifier: GPL-2.0

//! Compares the Rust codec with the kernel's C, for `compare`, the tests and the fuzzers.

#[cfg(feature = "oracle")]
pub mod ambiguity;
#[cfg(feature = "oracle")]
pub mod bulk;
#[cfg(feature = "oracle")]
pub mod campaign;
#[cfg(feature = "oracle")]
pub mod check;
#[cfg(feature = "oracle")]
pub mod exhaustive;
#[cfg(feature = "oracle")]
pub mod grammar;
#[cfg(feature = "oracle")]
mod guard;
#[cfg(feature = "liblzo2")]
pub mod liblzo2;
#[cfg(feature = "oracle")]
pub mod oracle;
#[cfg(feature = "oracle")]
pub mod samples;
#[cfg(feature = "oracle")]
pub mod shrink;
#[cfg(all(test, feature = "oracle"))]
mod tests;

#[cfg(feature = "oracle")]
pub use fastrand::Rng;

#[cfg(not(feature = "oracle"))]
#[test]
#[ignore = "it needs KSRC=/path/to/linux and --features oracle, which `make test` gives it"]
fn comparison_with_the_c() {
    panic!("the C was not compiled");
}
