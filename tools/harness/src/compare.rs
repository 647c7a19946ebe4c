// SPDX-License-Identifier: GPL-2.0

//! `compare`.

use anyhow::{Context, Result};
use lzo_rs_harness::{ambiguity, bulk, campaign::Campaign, check::Checker, exhaustive};
use std::{fs, num::NonZeroUsize, path::PathBuf};

#[derive(clap::Args)]
pub struct Compare {
    /// Check these files [default: generated streams and data, and the directed cases]
    files: Vec<PathBuf>,
    /// Cut the files into units of this many bytes
    #[arg(long, default_value = "4096")]
    unit: NonZeroUsize,
    /// How many streams to generate; a tenth as many pieces of data go with them
    #[arg(long, default_value = "5000", conflicts_with = "files")]
    count: usize,
    /// Chooses the generated cases and the damage done to streams
    #[arg(long, default_value = "0")]
    seed: u64,
    /// Instead, check every input of up to 3 bytes and every opcode at every boundary
    #[arg(long, conflicts_with_all = ["files", "count", "unit", "seed"])]
    exhaustive: bool,
    /// Instead, decode this many generated and damaged streams, each once
    #[arg(long, conflicts_with_all = ["files", "count", "unit", "exhaustive"])]
    streams: Option<NonZeroUsize>,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let checker = &mut Checker::default();
        if self.exhaustive {
            println!(
                "short inputs: {} cases agree",
                exhaustive::short_inputs(checker, 3)?
            );
            println!(
                "opcodes near the buffers' ends: {} cases agree",
                exhaustive::handovers(checker, 1)?
            );
            return Ok(());
        }

        if let Some(count) = self.streams {
            let codes = bulk::run(checker, count.get(), self.seed)?;
            let total: usize = codes.values().sum();
            println!("{total} streams agree with the C; by its return code: {codes:?}");
            return Ok(());
        }

        let mut campaign = Campaign::new(self.seed);
        for path in &self.files {
            let data = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
            for (index, unit) in data.chunks(self.unit.get()).enumerate() {
                let place = || format!("{} at byte {}", path.display(), index * self.unit.get());
                campaign.data(unit).with_context(place)?;
            }
        }
        if self.files.is_empty() {
            campaign.generated_streams(self.count)?;
            campaign.generated_data(self.count / 10)?;
            println!(
                "lzo-rle ambiguity: {} inputs round-trip",
                ambiguity::run(checker, 1)?
            );
            println!(
                "lengths of 16 MiB of zero bytes: {} cases agree",
                exhaustive::long_lengths(checker)?
            );
        }
        println!(
            "{} encodings hold and {} decodings agree with the C",
            campaign.encodings, campaign.decodings
        );
        Ok(())
    }
}
