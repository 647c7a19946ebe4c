// SPDX-License-Identifier: GPL-2.0

//! The heaps of C++ containers, as glibc's malloc and libstdc++ lay them out on 64 bits.
//!
//! The benchmark finds these kinds by the start of their names.

use crate::text::Language;
use crate::{kind, skewed, Kind};
use fastrand::Rng;
use std::collections::BTreeMap;

/// Where the program's own data lies, with its vtables.
const PROGRAM: u64 = 0x5593_7e3a_a000;
/// Where the containers themselves lie.
const STACK: u64 = 0x7ffc_41b2_9e40;
/// The bit of a chunk's size that says that the chunk before it is in use.
const PREVIOUS_IN_USE: u64 = 1;

/// Chunks, one behind the other. Each starts with its size, and its object follows.
struct Heap {
    start: u64,
    bytes: Vec<u8>,
}

impl Heap {
    fn new(rng: &mut Rng) -> Self {
        Self {
            start: 0x5593_a000_0000 + 4096 * rng.u64(..1 << 16),
            bytes: vec![0; 8],
        }
    }

    /// The bytes that an object takes with its size in front.
    fn chunk_size(object_size: u64) -> u64 {
        (object_size + 8).next_multiple_of(16).max(32)
    }

    fn malloc(&mut self, object_size: u64) -> u64 {
        let (at, size) = (self.bytes.len(), Self::chunk_size(object_size));
        self.bytes.extend((size | PREVIOUS_IN_USE).to_le_bytes());
        self.bytes.resize(at + size as usize, 0);
        self.start + at as u64 + 8
    }

    /// As many objects as fill `len` bytes.
    fn malloc_many(&mut self, object_size: u64, len: usize) -> Vec<u64> {
        let count = (len as u64).div_ceil(Self::chunk_size(object_size));
        (0..count).map(|_| self.malloc(object_size)).collect()
    }

    fn write(&mut self, address: u64, bytes: &[u8]) {
        self.bytes[(address - self.start) as usize..][..bytes.len()].copy_from_slice(bytes);
    }

    fn write_words<const N: usize>(&mut self, address: u64, words: [u64; N]) {
        self.write(address, words.map(u64::to_le_bytes).as_flattened());
    }
}

/// The addresses before and after `all[index]`. At either end it is `outside`.
fn neighbours(all: &[u64], index: usize, outside: u64) -> (u64, u64) {
    let at = |index: usize| all.get(index).copied().unwrap_or(outside);
    (at(index.wrapping_sub(1)), at(index + 1))
}

/// `std::list<long>`, filled in order.
fn list(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let mut heap = Heap::new(rng);
    let nodes = heap.malloc_many(24, len);
    for (index, &node) in nodes.iter().enumerate() {
        let (previous, next) = neighbours(&nodes, index, STACK);
        heap.write_words(node, [next, previous, index as u64]);
    }
    *data = heap.bytes;
}

/// Links `sorted` nodes into a balanced tree below `parent`, and returns its root.
fn link_tree(heap: &mut Heap, rng: &mut Rng, sorted: &[u64], parent: u64) -> u64 {
    let (left, [root, right @ ..]) = sorted.split_at(sorted.len() / 2) else {
        return 0;
    };
    let [left, right] = [left, right].map(|half| link_tree(heap, rng, half, *root));
    heap.write_words(*root, [rng.bool().into(), parent, left, right]);
    *root
}

/// `std::map<int, long>`, with keys that came in no order.
fn map(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let mut heap = Heap::new(rng);
    let mut by_key = BTreeMap::new();
    for node in heap.malloc_many(48, len) {
        let key = rng.u64(..1 << 31);
        heap.write_words(node + 32, [key, skewed(rng, 1000).into()]);
        by_key.insert(key, node);
    }
    link_tree(&mut heap, rng, &Vec::from_iter(by_key.into_values()), STACK);
    *data = heap.bytes;
}

/// `std::unordered_map<long, long>`: an array of buckets, and one list through all the nodes.
fn unordered_map(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let mut heap = Heap::new(rng);
    let bucket_count = (len as u64 / 40) | 1;
    let buckets = heap.malloc(8 * bucket_count);
    let mut first_in_bucket = BTreeMap::new();
    let mut next_of = BTreeMap::from([(STACK, 0)]);
    let mut bucket_of = BTreeMap::new();
    for node in heap.malloc_many(24, len * 4 / 5) {
        let key = rng.u64(..1 << 31);
        heap.write_words(node + 8, [key, skewed(rng, 1000).into()]);
        // A node goes behind one of its own bucket, or else to the front of the list.
        let bucket = key % bucket_count;
        let before = first_in_bucket.get(&bucket).copied().unwrap_or(STACK);
        first_in_bucket.entry(bucket).or_insert(node);
        bucket_of.insert(node, bucket);
        let next = next_of.insert(before, node).unwrap_or_default();
        next_of.insert(node, next);
    }
    for (&node, &next) in &next_of {
        if node != STACK {
            heap.write_words(node, [next]);
        }
        // A bucket points to the node before its first.
        if next != 0 && bucket_of.get(&node) != Some(&bucket_of[&next]) {
            heap.write_words(buckets + 8 * bucket_of[&next], [node]);
        }
    }
    *data = heap.bytes;
}

/// `std::vector<std::string>`. A string holds up to 15 bytes itself, and allocates for more.
fn strings(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let (language, mut heap) = (Language::latin(rng), Heap::new(rng));
    while heap.bytes.len() < len {
        let vector = heap.malloc(32 * 2048);
        for string in (0..2048).map(|index| vector + 32 * index) {
            let words = Vec::from_iter((0..=skewed(rng, 6)).map(|_| language.word(rng)));
            let text = words.join(" ");
            let size = text.len() as u64;
            let place = match size {
                ..16 => string + 16,
                _ => heap.malloc(size + 1),
            };
            heap.write_words(string, [place, size, if size < 16 { 0 } else { size }]);
            heap.write(place, text.as_bytes());
        }
    }
    *data = heap.bytes;
}

/// Small objects of three classes, each with a vtable, a number, a weight and a parent.
fn objects(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let mut heap = Heap::new(rng);
    let objects = heap.malloc_many(40, len);
    for (index, &object) in objects.iter().enumerate() {
        let vtable = PROGRAM + 0xd18 + 40 * u64::from(skewed(rng, 3));
        let weight = f64::from(skewed(rng, 100)).to_bits();
        let parent = objects[index / 4];
        heap.write_words(object, [vtable, index as u64, weight, parent]);
    }
    *data = heap.bytes;
}

/// Objects that are mostly zeros, of which every other was freed. malloc links those in a list, and
/// repeats the size of each at its end.
fn half_freed(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    const SIZE: u64 = 136;

    let mut heap = Heap::new(rng);
    let objects = heap.malloc_many(SIZE, len + 2 * SIZE as usize);
    let free_chunks = Vec::from_iter(objects.chunks_exact(2).map(|pair| pair[0] - 16));
    for (index, pair) in objects.chunks_exact(2).enumerate() {
        let (freed, kept, chunk_size) = (pair[0], pair[1], Heap::chunk_size(SIZE));
        let (older, newer) = neighbours(&free_chunks, index, 0x7f3a_51dd_2cc0);
        heap.write_words(freed, [older, newer]);
        heap.write_words(
            kept - 16,
            [chunk_size, chunk_size, 1, PROGRAM + 0x50, freed],
        );
    }
    *data = heap.bytes;
}

pub(crate) const KINDS: &[Kind] = &[
    kind("heap of a list", list),
    kind("heap of a map", map),
    kind("heap of an unordered map", unordered_map),
    kind("heap of vectors of strings", strings),
    kind("heap of objects with a vtable", objects),
    kind("heap with every other object freed", half_freed),
];
