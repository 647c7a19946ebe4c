// SPDX-License-Identifier: GPL-2.0

//! The codecs that are compared, each set up as zram does by default.

use super::kernel;
use anyhow::Result;
use lzo_rs_core::{Format, Level, WorkMemory};
use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::CParameter;

/// As in the kernel's `crypto/zstd.c` and zram's `backend_zstd.c`.
const ZSTD_LEVEL: i32 = 3;
/// What that level takes for the shortest match if it is not told the size of its input.
const ZSTD_MIN_MATCH_FOR_ANY_SIZE: u32 = 5;

/// A row of the estimate.
#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Lzo(Level),
    Lz4,
    Zstd,
}

impl Codec {
    pub const ALL: [Self; 5] = [
        Self::Lzo(Level::Fast),
        Self::Lzo(Level::Default),
        Self::Lzo(Level::Dense),
        Self::Lz4,
        Self::Zstd,
    ];
}

/// The state that the codecs keep from one page to the next.
pub struct Coder {
    format: Format,
    work: Box<WorkMemory>,
    zstd_encoder: Compressor<'static>,
    zstd_decoder: Decompressor<'static>,
}

impl Coder {
    pub fn new(format: Format) -> Result<Self> {
        let mut zstd_encoder = Compressor::new(ZSTD_LEVEL)?;
        // There zram goes through the crypto API, which does not tune zstd for the size of a page.
        if kernel::is_before(6, 12) {
            zstd_encoder.set_parameter(CParameter::MinMatch(ZSTD_MIN_MATCH_FOR_ANY_SIZE))?;
        }
        Ok(Self {
            format,
            work: Box::default(),
            zstd_encoder,
            zstd_decoder: Decompressor::new()?,
        })
    }

    /// Returns the length of the stream.
    pub fn compress(&mut self, codec: Codec, page: &[u8], stream: &mut [u8]) -> Result<usize> {
        Ok(match codec {
            Codec::Lzo(level) => {
                lzo_rs_core::compress_level(self.format, level, page, stream, &mut self.work)?
            }
            // A bare block, in the default mode and without its size in front.
            Codec::Lz4 => lz4::block::compress_to_buffer(page, None, false, stream)?,
            Codec::Zstd => self.zstd_encoder.compress_to_buffer(page, stream)?,
        })
    }

    /// Returns the length of the data.
    pub fn decompress(&mut self, codec: Codec, stream: &[u8], page: &mut [u8]) -> Result<usize> {
        Ok(match codec {
            Codec::Lzo(_) => lzo_rs_core::decompress(stream, page)?,
            Codec::Lz4 => {
                lz4::block::decompress_to_buffer(stream, Some(page.len().try_into()?), page)?
            }
            Codec::Zstd => self.zstd_decoder.decompress_to_buffer(stream, page)?,
        })
    }
}
