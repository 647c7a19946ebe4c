// SPDX-License-Identifier: GPL-2.0

//! Offers compression algorithms to the kernel's crypto API.

mod bindings;
mod compat;
mod registration;
mod scomp;
mod worker;

pub(crate) use compat::{register, Registrations};
pub(crate) use scomp::Algorithm;

/// The parameter `crypto_drivers`, of `parameter.c`.
pub(crate) fn drivers_are_wanted() -> bool {
    extern "C" {
        static lzo_rs_crypto_drivers: bool;
    }
    // SAFETY: The parameter is read-only, so it is written only before the module's code runs.
    unsafe { lzo_rs_crypto_drivers }
}
