// SPDX-License-Identifier: GPL-2.0

//! The estimate, for people and as JSON.

use super::tally::{Figures, LevelFigures};
use super::zram::Device;
use crate::coding::Algorithm;
use serde_json::json;

pub struct Report {
    pub algorithm: Algorithm,
    pub page_size: usize,
    /// How many pages each one that was read stands for.
    pub scale: f64,
    /// Whether a sample of a pipe stopped at its limit.
    pub is_only_start: bool,
    pub swapped_bytes: u64,
    pub devices: Vec<Device>,
    /// Whether no file adds to their data.
    pub is_all_zram: bool,
    pub figures: Figures,
}

fn mib(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}

fn bytes_and_mib(bytes: u64) -> String {
    format!("{bytes} ({})", mib(bytes))
}

impl Report {
    pub fn json(&self) -> String {
        let level = |level: &LevelFigures| {
            json!({
                "level": level.level as u8,
                "compressed_bytes": level.compressed_bytes,
                "memory_bytes": level.memory_bytes,
                "slack_bytes": level.slack_bytes,
                "whole_pages": level.whole_pages,
                "userspace_compress_mb_per_s": level.speeds.map(|speeds| speeds.0.round()),
                "userspace_decompress_mb_per_s": level.speeds.map(|speeds| speeds.1.round()),
            })
        };
        let device = |device: &Device| {
            json!({
                "name": device.name,
                "algorithm": device.algorithm,
                "data_bytes": device.data_bytes,
                "compressed_bytes": device.compressed_bytes,
                "memory_bytes": device.memory_bytes,
                "written_back_bytes": device.written_back_bytes,
            })
        };
        let report = json!({
            "algorithm": self.algorithm.name(),
            "page_size": self.page_size,
            "pages": self.figures.pages,
            "same_filled_pages": self.figures.same_filled_pages,
            "sampled": self.scale > 1.0 || self.is_only_start,
            "swapped_bytes_not_read": self.swapped_bytes,
            "levels": self.figures.levels.iter().map(level).collect::<Vec<_>>(),
            "devices": self.devices.iter().map(device).collect::<Vec<_>>(),
        });
        format!("{report:#}\n")
    }

    pub fn text(&self) -> String {
        let parts = match self.verdict_to_stay() {
            Some(verdict) => [vec![verdict], self.scope(), self.table(), self.notes()],
            None => [self.scope(), self.table(), self.notes(), self.advice()],
        };
        parts.map(|lines| lines.join("\n") + "\n").join("\n")
    }

    /// For devices on another algorithm, which compresses better than every level would. Their
    /// memory use would be no fair measure, as it includes the allocator's empty space.
    fn verdict_to_stay(&self) -> Option<String> {
        let present: u64 = self
            .devices
            .iter()
            .map(|device| device.compressed_bytes)
            .sum();
        let least = self
            .figures
            .levels
            .iter()
            .map(|level| level.compressed_bytes)
            .min()?;
        let name = self.algorithm.name();
        let is_other = self.devices.iter().any(|device| device.algorithm != name);
        let describe = |device: &Device| format!("{} with {}", device.name, device.algorithm);
        let devices: Vec<String> = self.devices.iter().map(describe).collect();
        (self.is_all_zram && is_other && present < least).then(|| {
            format!(
                "{} compresses better now than any level of {name} would: {present} bytes against {least}.",
                devices.join(" plus ")
            )
        })
    }

    fn scope(&self) -> Vec<String> {
        let Figures {
            pages,
            same_filled_pages: same,
            ..
        } = self.figures;
        let (size, page_size) = (mib(pages * self.page_size as u64), self.page_size);
        let mut lines = vec![format!(
            "{size} in {pages} pages of {page_size} bytes. {same} are unused or repeat one word, and take no memory."
        )];
        if self.scale > 1.0 {
            lines.push(format!(
                "One page in {:.0} was read, and the figures are scaled up.",
                self.scale
            ));
        }
        if self.is_only_start {
            lines.push(
                "That is only the start of the input, as a pipe cannot be sampled all over.".into(),
            );
        }
        if self.swapped_bytes > 0 {
            lines.push(format!(
                "Another {} is swapped out, and was not read.",
                mib(self.swapped_bytes)
            ));
        }
        let written_back = self
            .devices
            .iter()
            .map(|device| device.written_back_bytes)
            .sum();
        if written_back > 0 {
            lines.push(format!(
                "Another {} is written back to disk, and is not counted.",
                mib(written_back)
            ));
        }
        lines
    }

    fn table(&self) -> Vec<String> {
        let row = |label: &str, compressed: &str, memory: &str, speeds: [String; 2]| {
            let [encode, decode] = speeds;
            let line = format!("{label:22}{compressed:>17}{memory:>27}{encode:>12}{decode:>12}");
            line.trim_end().to_owned()
        };
        let headings = ["Compress", "Decompress"].map(String::from);
        let mut lines = vec![row("", "Compressed bytes", "Memory in zram", headings)];
        for device in &self.devices {
            let label = format!("{} now, {}", device.name, device.algorithm);
            let compressed = device.compressed_bytes.to_string();
            lines.push(row(&label, &compressed, "", Default::default()));
        }
        for level in &self.figures.levels {
            let label = format!("{}, level {}", self.algorithm.name(), level.level as u8);
            let speeds = level
                .speeds
                .map(|(encode, decode)| [encode, decode].map(|speed| format!("{speed:.0} MB/s")));
            let compressed = level.compressed_bytes.to_string();
            let memory = bytes_and_mib(level.memory_bytes);
            lines.push(row(
                &label,
                &compressed,
                &memory,
                speeds.unwrap_or_default(),
            ));
        }
        lines
    }

    fn notes(&self) -> Vec<String> {
        let slack = self.figures.levels.iter().map(|level| level.slack_bytes);
        let mut lines = vec![format!(
            "The allocator's empty space is not counted. On a freshly filled device it adds up to {}.",
            mib(slack.max().unwrap_or(0))
        )];
        lines.extend(self.devices.iter().map(|device| {
            let memory = bytes_and_mib(device.memory_bytes);
            format!("With its empty space, {} now takes {memory}.", device.name)
        }));
        lines.push(
            "These are userspace speeds, of the codec alone on one core of this processor.".into(),
        );
        lines
    }

    fn advice(&self) -> Vec<String> {
        let name = self.algorithm.name();
        let parameter = format!("{}_level", name.replace('-', "_"));
        vec![
            format!("To set a level for a zram whose algorithm is {name}, now and for later boots,"),
            "paste these lines with its number in the first:".into(),
            "  level=2".into(),
            format!("  echo $level | sudo tee /sys/module/lzo_rs/parameters/{parameter}"),
            format!("  echo \"options lzo_rs {parameter}=$level\" | sudo tee /etc/modprobe.d/lzo-rs-{name}.conf"),
        ]
    }
}
