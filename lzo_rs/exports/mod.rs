// SPDX-License-Identifier: GPL-2.0

//! The functions of `lzo_rs.h`, which every build shares. They need only `core`.

// A built-in codec has only the encoder or only the decoder, if the kernel does not use the other.
#[cfg(not(lzo_rs_no_encoder))]
pub(crate) mod compress;
pub(crate) mod counters;
#[cfg(not(lzo_rs_no_decoder))]
pub(crate) mod decompress;
#[cfg(MODULE)]
pub(crate) mod known_answers;
pub(crate) mod pointers;
#[cfg(CONFIG_X86_64)]
pub(crate) mod vectors;
