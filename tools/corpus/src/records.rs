// SPDX-License-Identifier: GPL-2.0

//! Logs, databases and other records.

use crate::text::Language;
use crate::{fill, kind, noise, pick, skewed, Kind};
use fastrand::Rng;

fn clock(seconds: u32) -> String {
    let (day, hour) = (1 + seconds / 86400, seconds / 3600 % 24);
    let (minute, second) = (seconds / 60 % 60, seconds % 60);
    format!("2024-03-{day:02}T{hour:02}:{minute:02}:{second:02}")
}

fn web_log(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let language = Language::latin(rng);
    fill(data, len, |line| {
        let client = skewed(rng, 5000).wrapping_mul(0x9e37_79b1);
        format!(
            "{} - - [{}] \"{} /{}/{} HTTP/1.1\" {} {}\n",
            std::net::Ipv4Addr::from(client),
            clock(line / 3),
            pick(rng, &["GET", "GET", "POST", "HEAD"]),
            language.word(rng),
            language.word(rng),
            pick(rng, &[200, 200, 304, 404, 500]),
            skewed(rng, 1 << 20),
        )
    });
}

/// Pages with an index of rows at their start, the rows at their end, and zeros between.
fn database(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let (language, mut key) = (Language::latin(rng), 0u32);
    fill(data, len, |_| {
        let (mut page, mut end) = (vec![0; 4096], 4096);
        for slot in 0..usize::from(rng.u8(30..70)) {
            key += 1;
            let name = format!("{} {}", language.word(rng), language.word(rng));
            let amount = u64::from(skewed(rng, 100_000)).to_le_bytes();
            let size = [name.len() as u8, 4, 0, 23];
            let row = [&size, &key.to_be_bytes(), name.as_bytes(), &amount].concat();
            end -= row.len();
            page[end..][..row.len()].copy_from_slice(&row);
            page[8 + 2 * slot..][..2].copy_from_slice(&(end as u16).to_be_bytes());
        }
        page
    });
}

pub(crate) const KINDS: &[Kind] = &[
    kind("web log", web_log),
    kind("system log", |rng, data, len| {
        let language = Language::latin(rng);
        let messages: Vec<String> = (0..200).map(|_| language.sentence(rng)).collect();
        fill(data, len, |line| {
            let (time, process) = (clock(line / 7), skewed(rng, 30_000));
            let message = &messages[skewed(rng, 200) as usize];
            format!(
                "{time}.{:06} host d[{process}]: {message}\n",
                rng.u32(..1_000_000)
            )
        });
    }),
    kind("CSV of numbers", |rng, data, len| {
        fill(data, len, |row| {
            let [a, b, c] = [100.0, 1.0, 5000.0].map(|scale| scale * rng.f64());
            format!("{row},{a:.2},{b:.4},{c:.1},{}\n", rng.u8(..2))
        });
    }),
    kind("CSV of orders", |rng, data, len| {
        let language = Language::latin(rng);
        fill(data, len, |row| {
            let state = pick(rng, &["shipped", "open", "paid", "returned"]);
            let (time, name) = (clock(rng.u32(..2_000_000)), language.word(rng));
            format!("{row},{time},{name},{state},{}.99\n", skewed(rng, 500))
        });
    }),
    kind("JSON", |rng, data, len| {
        let language = Language::latin(rng);
        fill(data, len, |row| {
            let (name, token, active) = (language.word(rng), rng.u64(..), rng.bool());
            format!(r#"{{"id":{row},"name":"{name}","token":"{token:x}","active":{active}}},"#)
        });
    }),
    kind("XML", |rng, data, len| {
        let language = Language::latin(rng);
        fill(data, len, |_| {
            let (tag, class) = (pick(rng, &["td", "item", "span"]), language.word(rng));
            let indent = "  ".repeat(skewed(rng, 12) as usize);
            format!(
                "{indent}<{tag} class=\"{class}\">{}</{tag}>\n",
                language.word(rng)
            )
        });
    }),
    kind("identifiers in a list", |rng, data, len| {
        fill(data, len, |_| {
            format!("/objects/{:032x}.bin\n", rng.u128(..))
        });
    }),
    kind("lines of SHA-256 digests", |rng, data, len| {
        fill(data, len, |_| {
            format!("{:032x}{:032x}\n", rng.u128(..), rng.u128(..))
        });
    }),
    kind("120 random bytes and 8 zeros", |rng, data, len| {
        fill(data, len, |_| [noise(rng, 120), vec![0; 8]].concat());
    }),
    kind("32 random bytes and a small number", |rng, data, len| {
        fill(data, len, |_| {
            [noise(rng, 32), rng.u64(..1000).to_le_bytes().into()].concat()
        });
    }),
    kind("database pages", database),
    kind("records padded with spaces", |rng, data, len| {
        let language = Language::latin(rng);
        fill(data, len, |row| {
            let (name, town) = (language.word(rng), language.word(rng));
            format!("{row:08}{name:30}{town:20}{:10}", skewed(rng, 1 << 16))
        });
    }),
    kind("structures padded with zeros", |rng, data, len| {
        let language = Language::latin(rng);
        fill(data, len, |row| {
            let numbers = [row, skewed(rng, 8), rng.u32(..), 0].map(u32::to_le_bytes);
            let name = format!("{:\0<48}", language.word(rng));
            [&numbers.concat(), name.as_bytes()].concat()
        });
    }),
    kind("table of symbols", |rng, data, len| {
        let mut address: u64 = 0x40_1000;
        fill(data, len, |row| {
            let size = u64::from(skewed(rng, 3000));
            address += size.next_multiple_of(16);
            let head = u64::from(17 * row) | pick(rng, &[0x000e_0012, 0x0018_0011]) << 32;
            [head, address, size].map(u64::to_le_bytes).concat()
        });
    }),
    kind("machine code", |rng, data, len| {
        let idiom = |index: u32| noise(rng, 1 + index % 7);
        let idioms: Vec<Vec<u8>> = (0..3000).map(idiom).collect();
        fill(data, len, |_| match rng.u8(..6) {
            0 => [&[0xe8][..], &rng.i32(-60_000..60_000).to_le_bytes()].concat(),
            _ => idioms[skewed(rng, 3000) as usize].clone(),
        });
    }),
];
