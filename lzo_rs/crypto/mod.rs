// SPDX-License-Identifier: GPL-2.0

//! Offers compression algorithms to the kernel's crypto API.

mod bindings;
mod compat;
mod registration;
mod scomp;
mod worker;

pub(crate) use compat::{register, Registrations};
pub(crate) use scomp::Algorithm;
