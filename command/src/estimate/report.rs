// SPDX-License-Identifier: GPL-2.0

//! The estimate, for people and as JSON.

use super::codec::Codec;
use super::tally::{Figures, Row};
use super::zram::Device;
use crate::coding::Algorithm;
use lzo_rs_core::Level;
use serde_json::json;

pub struct Report {
    pub algorithm: Algorithm,
    pub page_size: usize,
    /// How many pages each one that was read stands for.
    pub scale: f64,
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
    /// As zram has it.
    fn algorithm_of(&self, codec: Codec) -> &'static str {
        match codec {
            Codec::Lzo(_) => self.algorithm.name(),
            Codec::Lz4 => "lz4",
            Codec::Zstd => "zstd",
        }
    }

    pub fn json(&self) -> String {
        let (mut levels, mut others) = (Vec::new(), Vec::new());
        for row in &self.figures.rows {
            let mut object = json!({
                "compressed_bytes": row.compressed_bytes,
                "memory_bytes": row.memory_bytes,
                "slack_bytes": row.slack_bytes,
                "whole_pages": row.whole_pages,
                "userspace_compress_mb_per_s": row.speeds.map(|speeds| speeds.0.round()),
                "userspace_decompress_mb_per_s": row.speeds.map(|speeds| speeds.1.round()),
            });
            if let Codec::Lzo(level) = row.codec {
                object["level"] = json!(level as u8);
                levels.push(object);
            } else {
                object["algorithm"] = json!(self.algorithm_of(row.codec));
                others.push(object);
            }
        }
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
            "sampled": self.scale > 1.0,
            "swapped_bytes_not_read": self.swapped_bytes,
            "levels": levels,
            "others": others,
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
            .rows
            .iter()
            .filter(|row| matches!(row.codec, Codec::Lzo(_)))
            .map(|row| row.compressed_bytes)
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

    /// A row's memory as a multiple of the default level's, unless that takes none.
    fn relative_memory(&self, row: &Row) -> Option<f64> {
        let mut rows = self.figures.rows.iter();
        let default = rows.find(|row| row.codec == Codec::Lzo(Level::Default))?;
        (default.memory_bytes > 0).then(|| row.memory_bytes as f64 / default.memory_bytes as f64)
    }

    fn cells(&self, row: &Row) -> [String; 6] {
        let algorithm = self.algorithm_of(row.codec);
        let label = match row.codec {
            Codec::Lzo(level) => format!("{algorithm}, level {}", level as u8),
            _ => algorithm.to_owned(),
        };
        let relative = self.relative_memory(row).map(|ratio| format!("{ratio:.3}"));
        let speed = |speed: f64| format!("{speed:.0} MB/s");
        let speeds = row.speeds.map(|speeds| (speed(speeds.0), speed(speeds.1)));
        let (encode, decode) = speeds.unwrap_or_default();
        [
            label,
            row.compressed_bytes.to_string(),
            bytes_and_mib(row.memory_bytes),
            relative.unwrap_or_default(),
            encode,
            decode,
        ]
    }

    fn table(&self) -> Vec<String> {
        let line = |[label, compressed, memory, relative, encode, decode]: [&str; 6]| {
            let line = format!(
                "{label:19}{compressed:>17}{memory:>27}{relative:>12}{encode:>12}{decode:>12}"
            );
            line.trim_end().to_owned()
        };
        let mut lines = vec![line([
            "",
            "Compressed bytes",
            "Memory in zram",
            "vs level 2",
            "Compress",
            "Decompress",
        ])];
        for device in &self.devices {
            let label = format!("{} now, {}", device.name, device.algorithm);
            let compressed = device.compressed_bytes.to_string();
            lines.push(line([&label, &compressed, "", "", "", ""]));
        }
        for row in &self.figures.rows {
            lines.push(line(self.cells(row).each_ref().map(String::as_str)));
        }
        lines
    }

    fn notes(&self) -> Vec<String> {
        let slack = self.figures.rows.iter().map(|row| row.slack_bytes);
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
        lines.push(
            "The rows lz4 and zstd come from their reference libraries, at zram's default settings."
                .into(),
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
