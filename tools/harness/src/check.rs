// SPDX-License-Identifier: GPL-2.0

//! The properties of the codec. Each check says what is wrong, if anything is.

use crate::guard::{Edge, Guarded};
use crate::oracle::{self, OK};
use anyhow::{ensure, Context, Result};
use lzo_rs_core::each_loop::{with_plans, without_plans, HAS_PLANS};
use lzo_rs_core::{compress_level, decompress, decompress_traced, worst_compressed_len};
use lzo_rs_core::{DecodeError, DecodeErrorKind, Format, Level, OutputTooSmall, WorkMemory};

/// Both formats.
pub const FORMATS: [Format; 2] = [Format::Lzo, Format::LzoRle];

/// Every level.
pub const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Dense];

/// What selects an encoder.
pub type Encoder = (Format, Level);

type Decoding = Result<usize, DecodeError>;

/// Each format at each level.
pub fn encoders() -> impl Iterator<Item = Encoder> + Clone {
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
fn in_c_terms(result: Decoding, capacity: usize) -> (i32, usize) {
    match result {
        Ok(len) => (OK, len),
        Err(error) if error.kind == DecodeErrorKind::LengthOverflow => {
            (error.kind.code(), capacity)
        }
        Err(error) => (error.kind.code(), error.written),
    }
}

/// The bytes that a result vouches for.
fn decoded(result: Decoding, output: &[u8]) -> &[u8] {
    &output[..result.unwrap_or_else(|error| error.written)]
}

/// The shortest stream that holds `data` without a match.
pub fn only_literals(format: Format, data: &[u8]) -> Vec<u8> {
    let header: &[u8] = match format {
        Format::Lzo => &[],
        Format::LzoRle => &[17, 1],
    };
    let count = match data.len() {
        0 => vec![],
        len @ ..=238 => vec![17 + len as u8],
        len => {
            let mut count = vec![0; 1 + (len - 19) / 255];
            count.push(((len - 19) % 255 + 1) as u8);
            count
        }
    };
    [header, &count, data, &[17, 0, 0]].concat()
}

/// By doubling, as a loop over the bytes would take most of a fuzzer's time.
fn repeat_across(buffer: &mut [u8], pair: [u8; 2]) {
    buffer[..2].copy_from_slice(&pair);
    let mut done = 2;
    while done < buffer.len() {
        buffer.copy_within(..done.min(buffer.len() - done), done);
        done *= 2;
    }
}

impl Checker {
    /// The decoder gives the C's code, length and bytes, whichever of its loops run.
    pub fn decodes_like_the_c(&mut self, stream: &[u8], capacity: usize) -> Result<()> {
        let expected = oracle::decompress(stream, self.reference.buffer(capacity, Edge::End));
        let mut run = |edge, decoder| self.decodes_as(expected, stream, capacity, edge, decoder);
        let careful = run(Edge::End, |src, dst| decompress_traced(src, dst, |_| ()))?;
        let mut agrees = |name, edge, decoder| {
            let result = run(edge, decoder).context(name)?;
            ensure!(
                result == careful,
                "{name} gives {result:?}, not {careful:?}"
            );
            Ok(())
        };
        agrees("the decoder", Edge::End, decompress)?;
        agrees("the fast loop", Edge::Start, without_plans)?;
        if HAS_PLANS {
            agrees("the planned loop", Edge::End, with_plans)?;
        }
        Ok(())
    }

    /// A part of [`Self::decodes_like_the_c`]: only the decoder that the kernel calls, with the
    /// guard pages at one `edge`. Returns the code.
    pub(crate) fn decodes_once_like_the_c(
        &mut self,
        stream: &[u8],
        capacity: usize,
        edge: Edge,
    ) -> Result<i32> {
        let expected = oracle::decompress(stream, self.reference.buffer(capacity, Edge::End));
        self.decodes_as(expected, stream, capacity, edge, decompress)
            .map(|_| expected.0)
    }

    /// `decoder` gives the `expected` code and length, and the bytes that are in the reference.
    fn decodes_as(
        &mut self,
        expected: (i32, usize),
        stream: &[u8],
        capacity: usize,
        edge: Edge,
        decoder: fn(&[u8], &mut [u8]) -> Decoding,
    ) -> Result<Decoding> {
        let stale = match edge {
            Edge::Start => 0x5a,
            Edge::End => 0xa5,
        };
        let output = self.destination.filled(capacity, edge, stale);
        let result = decoder(self.source.copy_of(stream, edge), output);
        let actual = in_c_terms(result, capacity);
        ensure!(
            actual == expected,
            "code and length are {actual:?}, and in C {expected:?}"
        );
        let reference = self.reference.buffer(capacity, Edge::End);
        ensure!(
            reference.starts_with(decoded(result, output)),
            "the bytes differ from the C's"
        );
        Ok(result)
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
        repeat_across(work, stale);
        // SAFETY: `WorkMemory` is any `SIZE` bytes, and the encoder de-initialises none of them.
        let work = unsafe { &mut *work.as_mut_ptr().cast::<WorkMemory>() };
        compress_level(format, level, data, output, work).map(|len| output[..len].to_vec())
    }

    /// Our stream, which must fit `lzo1x_worst_compress`.
    pub fn stream(&mut self, encoder: Encoder, data: &[u8]) -> Result<Vec<u8>> {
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

    /// Given `room`, the encoder writes its usual stream if that fits, or else plain literals if
    /// those do. Otherwise it fails.
    pub fn stays_in_its_room(&mut self, encoder: Encoder, data: &[u8], room: usize) -> Result<()> {
        let stream = self.stream(encoder, data)?;
        let len = stream.len();
        let choices = [stream, only_literals(encoder.0, data)];
        let expected = choices.into_iter().find(|stream| stream.len() <= room);
        ensure!(
            self.encode(encoder, data, room, Edge::End, [0, 0]).ok() == expected,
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
