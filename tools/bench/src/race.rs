// SPDX-License-Identifier: GPL-2.0

//! Times codecs against each other on one set of data.

use crate::codec::{worst_len, Codec};
use anyhow::{ensure, Context, Result};
use std::rc::Rc;
use std::time::{Duration, Instant};

/// Short enough that most slices see no interrupt in at least one round.
const SLICE: usize = 128 << 10;

/// The streams of a set's units, packed as in a zram pool.
struct Streams {
    bytes: Vec<u8>,
    bounds: Vec<usize>,
}

impl Streams {
    fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.bounds[index]..self.bounds[index + 1]]
    }
}

/// One codec doing one thing.
pub struct Lane {
    pub codec: Codec,
    /// `encode`, `decode`, or `decode-c` and `decode-999` for streams that others wrote.
    pub operation: &'static str,
    streams: Rc<Streams>,
    best: Vec<Duration>,
}

impl Lane {
    /// The sum of each slice's best time.
    pub fn time(&self) -> Duration {
        self.best.iter().sum()
    }

    pub fn stream_len(&self) -> usize {
        self.streams.bytes.len()
    }
}

fn in_tree(codecs: &[Codec], format: &str) -> Result<Codec> {
    let mut of_format = codecs.iter().filter(|codec| codec.format == format);
    let found = of_format.find(|codec| matches!(codec.implementation, "gcc" | "clang"));
    found.copied().context("the in-tree C is missing")
}

/// The levels share one decoder.
fn lzo_decoders(codecs: &[Codec]) -> impl Iterator<Item = Codec> + '_ {
    let wanted = |codec: &Codec| codec.format == "lzo" && !codec.implementation.contains('-');
    codecs.iter().copied().filter(wanted)
}

/// Data cut into units, and the lanes that work on it.
pub struct Race {
    pub data: Vec<u8>,
    pub lanes: Vec<Lane>,
    unit: usize,
    rng: fastrand::Rng,
}

impl Race {
    /// Every codec encodes and decodes `data`, and Rust also decodes what the C wrote.
    pub fn both_ways(data: Vec<u8>, unit: usize, codecs: &[Codec]) -> Result<Self> {
        let mut race = Self::new(data, unit)?;
        for &codec in codecs {
            let streams = Rc::new(race.encode_all(codec)?);
            race.add(codec, "encode", &streams);
            race.add(codec, "decode", &streams);
        }
        let is_rust = |codec: &&Codec| matches!(codec.implementation, "rust" | "base");
        for &rust in codecs.iter().filter(is_rust) {
            let streams = Rc::new(race.encode_all(in_tree(codecs, rust.format)?)?);
            race.add(rust, "decode-c", &streams);
        }
        Ok(race)
    }

    /// Every LZO decoder also decodes what `writer` makes of the data.
    pub fn add_decoders(
        &mut self,
        operation: &'static str,
        writer: Codec,
        codecs: &[Codec],
    ) -> Result<()> {
        let streams = Rc::new(self.encode_all(writer)?);
        lzo_decoders(codecs).for_each(|codec| self.add(codec, operation, &streams));
        Ok(())
    }

    /// Every LZO decoder decodes the one `stream`, to what the in-tree C makes of it.
    pub fn decoding(stream: Vec<u8>, codecs: &[Codec]) -> Result<Self> {
        // No stream expands more than this, and pages that are never touched cost nothing.
        let mut data = vec![0; stream.len() * 513];
        let len = in_tree(codecs, "lzo")?.decode(&stream, &mut data);
        data.truncate(len.context("the in-tree C cannot decode it")?);

        let unit = data.len();
        let mut race = Self::new(data, unit)?;
        let streams = Rc::new(Streams {
            bounds: vec![0, stream.len()],
            bytes: stream,
        });
        lzo_decoders(codecs).for_each(|codec| race.add(codec, "decode", &streams));
        Ok(race)
    }

    fn new(data: Vec<u8>, unit: usize) -> Result<Self> {
        ensure!(!data.is_empty(), "there is no data to time");
        Ok(Self {
            data,
            lanes: Vec::new(),
            unit,
            rng: fastrand::Rng::with_seed(0),
        })
    }

    fn units_per_slice(&self) -> usize {
        (SLICE / self.unit).max(1)
    }

    fn add(&mut self, codec: Codec, operation: &'static str, streams: &Rc<Streams>) {
        let slices = self.data.len().div_ceil(self.unit * self.units_per_slice());
        self.lanes.push(Lane {
            codec,
            operation,
            streams: Rc::clone(streams),
            best: vec![Duration::MAX; slices],
        });
    }

    fn encode_all(&self, codec: Codec) -> Result<Streams> {
        let mut buffer = vec![0; worst_len(self.unit)];
        let (mut bytes, mut bounds) = (Vec::new(), vec![0]);
        for unit in self.data.chunks(self.unit) {
            let len = codec.encode(unit, &mut buffer);
            bytes.extend(&buffer[..len.context("an encoder failed")?]);
            bounds.push(bytes.len());
        }
        Ok(Streams { bytes, bounds })
    }

    /// Runs each lane once over all the data.
    ///
    /// The lanes take turns, so that a busy neighbour slows them alike. Each takes the next slice,
    /// so that all others come between two uses of one: a branch predictor can learn it by heart.
    pub fn round(&mut self) -> Result<()> {
        let per_slice = self.units_per_slice();
        let stride = worst_len(self.unit).next_multiple_of(4096);
        let mut memory = vec![0; stride * per_slice + 4096];
        let aligned = memory.as_ptr().align_offset(4096);
        let outputs = &mut memory[aligned..];
        let mut lens = vec![None; per_slice];
        let units: Vec<&[u8]> = self.data.chunks(self.unit).collect();
        let slices: Vec<&[&[u8]]> = units.chunks(per_slice).collect();
        let lanes = self.lanes.len();
        // A lane is a few percent quicker after one that ran the same code.
        let mut order: Vec<usize> = (0..lanes).collect();
        self.rng.shuffle(&mut order);
        // After this many turns the same pairs would come again, so a slice is skipped.
        let period = (1..)
            .find(|turns| turns * lanes % slices.len() == 0)
            .unwrap_or(1);

        for turn in 0..slices.len() {
            for (number, &lane) in order.iter().enumerate() {
                let lane = &mut self.lanes[lane];
                let slice = (turn * lanes + number + turn / period) % slices.len();
                let (units, encoding) = (slices[slice], lane.operation == "encode");
                let stream = |index: usize| lane.streams.get(slice * per_slice + index);
                outputs.fill(0xa5);
                let start = Instant::now();
                for (index, (unit, output)) in
                    units.iter().zip(outputs.chunks_mut(stride)).enumerate()
                {
                    lens[index] = if encoding {
                        lane.codec.encode(unit, output)
                    } else {
                        lane.codec.decode(stream(index), &mut output[..unit.len()])
                    };
                }
                lane.best[slice] = lane.best[slice].min(start.elapsed());

                for (index, (unit, output)) in units.iter().zip(outputs.chunks(stride)).enumerate()
                {
                    let expected = if encoding { stream(index) } else { unit };
                    ensure!(
                        lens[index].map(|len| &output[..len]) == Some(expected),
                        "{} {} gave a wrong result for {} in unit {}",
                        lane.codec.implementation,
                        lane.codec.format,
                        lane.operation,
                        slice * per_slice + index,
                    );
                }
            }
        }
        Ok(())
    }
}
