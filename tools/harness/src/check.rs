// SPDX-License-Identifier: GPL-2.0

//! The properties of the codec. Each check says what is wrong, if anything is.

use crate::guard::{Edge, Guarded};
use crate::oracle::{self, OK};
use anyhow::{ensure, Context, Result};
use lzo_rs_core::{compress_level, decompress, decompress_traced, worst_compressed_len};
use lzo_rs_core::{DecodeError, DecodeErrorKind, Format, Level, OutputTooSmall, WorkMemory};

/// Both formats.
pub const FORMATS: [Format; 2] = [Format::Lzo, Format::LzoRle];

/// Every level.
pub const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Dense];

/// What selects an encoder.
pub type Encoder = (Format, Level);

/// Each format at each level.
pub fn encoders() -> impl Iterator<Item = Encoder> {
    FORMATS
        .into_iter()
        .flat_map(|format| LEVELS.map(|level| (format, level)))
}

/// The buffers that the checks reuse.
#[derive(Default)]
pub struct Checker {
    source: Guarded,
    destination: Guarded,
    reference: Guarded,
    work: Guarded,
}

/// A result as `lzo1x_decompress_safe` would report it.
fn in_c_terms(result: Result<usize, DecodeError>, capacity: usize) -> (i32, usize) {
    match result {
        Ok(len) => (OK, len),
        Err(error) if error.kind == DecodeErrorKind::LengthOverflow => {
            (error.kind.code(), capacity)
        }
        Err(error) => (error.kind.code(), error.written),
    }
}

/// The bytes that a result vouches for.
fn decoded(result: Result<usize, DecodeError>, output: &[u8]) -> &[u8] {
    &output[..result.unwrap_or_else(|error| error.written)]
}

impl Checker {
    /// The decoder gives the C's code, length and bytes, with the fast loop and without it.
    pub fn decodes_like_the_c(&mut self, stream: &[u8], capacity: usize) -> Result<()> {
        let reference = self.reference.buffer(capacity, Edge::End);
        let expected = oracle::decompress(stream, reference);

        let mut results = Vec::with_capacity(3);
        for (edge, stale, fast) in [
            (Edge::End, 0xa5, true),
            (Edge::Start, 0x5a, true),
            (Edge::End, 0xc3, false),
        ] {
            let stream = self.source.copy_of(stream, edge);
            let output = self.destination.filled(capacity, edge, stale);
            let result = match fast {
                true => decompress(stream, output),
                false => decompress_traced(stream, output, |_| ()),
            };
            let actual = in_c_terms(result, capacity);
            ensure!(
                actual == expected,
                "code and length are {actual:?}, and in C {expected:?}"
            );
            ensure!(
                reference.starts_with(decoded(result, output)),
                "the bytes differ from the C's"
            );
            results.push(result);
        }
        ensure!(
            results[0] == results[2],
            "the fast loop changes the result: {results:?}"
        );
        Ok(())
    }

    /// The decoder's result is the same whatever the destination held.
    pub fn decoding_ignores_stale_bytes(
        &mut self,
        stream: &[u8],
        capacity: usize,
        stale: u8,
    ) -> Result<()> {
        let one = self.destination.filled(capacity, Edge::End, stale);
        let other = self.reference.filled(capacity, Edge::End, !stale);
        let results = [decompress(stream, one), decompress(stream, other)];
        ensure!(
            results[0] == results[1] && decoded(results[0], one) == decoded(results[1], other),
            "the result depends on what the destination held"
        );
        Ok(())
    }

    /// Encodes with `stale` repeated all over the destination and the work memory.
    fn encode(
        &mut self,
        (format, level): Encoder,
        data: &[u8],
        room: usize,
        edge: Edge,
        stale: [u8; 2],
    ) -> Result<Vec<u8>, OutputTooSmall> {
        let data = self.source.copy_of(data, edge);
        let output = self.destination.filled(room, edge, stale[0]);
        // The odd length leaves it unaligned when it starts after the guard.
        let work = &mut self.work.buffer(WorkMemory::SIZE + 1, edge)[1..];
        work.copy_from_slice(&stale.repeat(WorkMemory::SIZE / 2));
        // SAFETY: `WorkMemory` is any `SIZE` bytes, and the encoder de-initialises none of them.
        let work = unsafe { &mut *work.as_mut_ptr().cast::<WorkMemory>() };
        compress_level(format, level, data, output, work).map(|len| output[..len].to_vec())
    }

    fn stream(&mut self, encoder: Encoder, data: &[u8]) -> Result<Vec<u8>> {
        let room = worst_compressed_len(data.len());
        let stream = self.encode(encoder, data, room, Edge::End, [0, 0]);
        stream.context("the stream exceeds lzo1x_worst_compress")
    }

    /// Every decoder restores `data` from our stream, which is returned.
    pub fn round_trips(&mut self, encoder: Encoder, data: &[u8]) -> Result<Vec<u8>> {
        let stream = self.stream(encoder, data)?;
        let restored = self.reference.buffer(data.len(), Edge::End);
        let result = oracle::decompress(&stream, restored);
        ensure!(
            result == (OK, data.len()),
            "the C decodes our stream with {result:?}"
        );
        ensure!(restored == data, "the C decodes our stream to other bytes");
        #[cfg(feature = "liblzo2")]
        ensure!(
            encoder.0 == Format::LzoRle
                || crate::liblzo2::decompress(&stream, data.len()).as_deref() == Some(data),
            "liblzo2 does not restore the data"
        );
        self.decodes_like_the_c(&stream, data.len())?;
        Ok(stream)
    }

    /// Given `room`, the encoder writes its usual stream if that fits, and fails otherwise.
    pub fn stays_in_its_room(&mut self, encoder: Encoder, data: &[u8], room: usize) -> Result<()> {
        let stream = self.stream(encoder, data)?;
        let len = stream.len();
        let expected = (len <= room).then_some(stream).ok_or(OutputTooSmall);
        ensure!(
            self.encode(encoder, data, room, Edge::End, [0, 0]) == expected,
            "the result in {room} bytes is wrong for a stream of {len}"
        );
        Ok(())
    }

    /// The stream is the same whatever the destination and the work memory held.
    pub fn encoding_ignores_stale_bytes(
        &mut self,
        encoder: Encoder,
        data: &[u8],
        stale: [u8; 2],
    ) -> Result<()> {
        let room = worst_compressed_len(data.len());
        ensure!(
            self.encode(encoder, data, room, Edge::Start, stale)? == self.stream(encoder, data)?,
            "the stream depends on what the buffers held"
        );
        Ok(())
    }
}
