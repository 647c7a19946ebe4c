// SPDX-License-Identifier: GPL-2.0

//! Text in made-up languages, in several encodings.

use crate::{fill, kind, noise, pick, skewed, Kind};
use fastrand::Rng;

const LATIN: &str = "etaoinshrdlcumwfgypbvkjxqz";
const CYRILLIC: &str = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэф";
const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Words, the commonest first and shortest.
pub(crate) struct Language(Vec<String>);

impl Language {
    fn new(rng: &mut Rng, letters: impl Iterator<Item = char>, longest: u32) -> Self {
        let letters: Vec<char> = letters.collect();
        let word = |rank: u32| {
            let len = 1 + rng.u32(..longest.min(2 + (rank + 1).ilog2()));
            (0..len).map(|_| pick(rng, &letters)).collect()
        };
        Self((0..8000).map(word).collect())
    }

    pub(crate) fn latin(rng: &mut Rng) -> Self {
        Self::new(rng, LATIN.chars(), 11)
    }

    pub(crate) fn word(&self, rng: &mut Rng) -> &str {
        &self.0[skewed(rng, self.0.len() as u32) as usize]
    }

    pub(crate) fn sentence(&self, rng: &mut Rng) -> String {
        let words: Vec<&str> = (0..rng.u8(3..20)).map(|_| self.word(rng)).collect();
        words.join(" ") + pick(rng, &[". ", ", ", ".\n", "? "])
    }
}

pub(crate) fn prose(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let language = Language::latin(rng);
    fill(data, len, |_| language.sentence(rng));
}

pub(crate) fn source_code(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let language = Language::latin(rng);
    fill(data, len, |_| {
        let [a, b, c] = [(); 3].map(|()| language.word(rng));
        let statement = match rng.u8(..9) {
            0 => format!("if (!{a}->{b})"),
            1 => format!("return -E{};", a.to_uppercase()),
            2 => format!("struct {a}_{b} *{b} = {c}->private;"),
            3 => format!("/* {}*/", language.sentence(rng)),
            4 => format!("for (i = 0; i < {a}->{b}; i++) {{"),
            5 => "}\n".to_owned(),
            _ => format!("err = {a}_{b}({c}, {});", skewed(rng, 4096)),
        };
        "\t".repeat(1 + skewed(rng, 4) as usize) + &statement + "\n"
    });
}

fn base64(plain: &[u8], data: &mut Vec<u8>) {
    for line in plain.chunks_exact(57) {
        for triple in line.chunks_exact(3) {
            let bits = u32::from_be_bytes([0, triple[0], triple[1], triple[2]]);
            data.extend([18, 12, 6, 0].map(|shift| BASE64[(bits >> shift) as usize % 64]));
        }
        data.push(b'\n');
    }
}

fn letters(rng: &mut Rng, data: &mut Vec<u8>, len: usize, alphabet: &[u8]) {
    fill(data, len, |_| {
        [alphabet[rng.u8(..alphabet.len() as u8) as usize]]
    });
}

pub(crate) const KINDS: &[Kind] = &[
    kind("prose", prose),
    kind("prose, Cyrillic", |rng, data, len| {
        let language = Language::new(rng, CYRILLIC.chars(), 12);
        fill(data, len, |_| language.sentence(rng));
    }),
    kind("prose, Chinese", |rng, data, len| {
        let language = Language::new(rng, ('一'..'龥').step_by(7), 3);
        fill(data, len, |_| language.sentence(rng).replace(' ', ""));
    }),
    kind("prose, UTF-16", |rng, data, len| {
        let language = Language::latin(rng);
        let units = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        fill::<Vec<u8>>(data, len, |_| units(language.sentence(rng)));
    }),
    kind("prose, UTF-32", |rng, data, len| {
        let language = Language::latin(rng);
        let units = |text: String| text.bytes().flat_map(|byte| [byte, 0, 0, 0]).collect();
        fill::<Vec<u8>>(data, len, |_| units(language.sentence(rng)));
    }),
    kind("source code", source_code),
    kind("base64 of prose", |rng, data, len| {
        let mut plain = Vec::new();
        prose(rng, &mut plain, len + 57);
        base64(&plain, data);
    }),
    kind("base64 of source code", |rng, data, len| {
        let mut plain = Vec::new();
        source_code(rng, &mut plain, len + 57);
        base64(&plain, data);
    }),
    kind("base64 of noise", |rng, data, len| {
        base64(&noise(rng, len as u32 + 57), data);
    }),
    kind("hexadecimal digits", |rng, data, len| {
        letters(rng, data, len, b"0123456789abcdef");
    }),
    kind("decimal digits", |rng, data, len| {
        letters(rng, data, len, b"0123456789");
    }),
    kind("ACGT", |rng, data, len| letters(rng, data, len, b"ACGT")),
    kind("two letters", |rng, data, len| {
        letters(rng, data, len, b"01")
    }),
];
