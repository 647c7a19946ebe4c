# SPDX-License-Identifier: GPL-2.0
"""The inputs on which the codec is slowest, for the benchmark."""

import math
import random

PAGE = 4096
END_MARKER = b"\x11\0\0"


def streams(size: int) -> dict[str, bytes]:
    """Streams that decode to about `size` bytes."""
    rng = random.Random(0)
    start = b"\x19" + rng.randbytes(8)

    def matches(code: list[bytes], length: int) -> bytes:
        return start + b"".join(rng.choices(code, k=size // length)) + END_MARKER

    short_periods = [bytes([0xE0 | back << 2, 0]) for back in range(7)]
    return {
        "2-byte matches": b"\x13ab" + b"\x05\0c" * (size // 3) + END_MARKER,
        "3-byte matches": matches([b"\x5c\0"], 3),
        "8 bytes at distance 1 to 7": matches(short_periods, 8),
        "288 bytes at distance 1 to 7": matches(
            [bytes([0x20, 255, back << 2, 0]) for back in range(7)], 288
        ),
        "one match of length bytes": start + b"\x20" + bytes(size // 255) + b"\1\0\0" + END_MARKER,
    }


def data(size: int) -> dict[str, bytes]:
    rng = random.Random(0)
    words = [rng.randbytes(4) for _ in range(256)]
    periods = [(rng.randbytes(1 + index % 7) * 24)[:24] for index in range(4096)]
    return {
        "4-byte matches": b"".join(rng.choices(words, k=size // 4)),
        "periods of 1 to 7": b"".join(rng.choices(periods, k=size // 24)),
        "one byte repeated": b"\1" * size,
    }


def _without_repeats(rng: random.Random, letters: int, gram: int) -> bytes:
    """A page in which, as far as it can be helped, no `gram` letters in a row come twice."""
    page, seen = bytearray(rng.choices(range(letters), k=gram)), set()
    while len(page) < PAGE:
        start = bytes(page[1 - gram :])
        fresh = [letter for letter in range(letters) if (start, letter) not in seen]
        page.append(rng.choice(fresh or range(letters)))
        seen.add((start, page[-1]))
    return bytes(page)


def dense_pages(size: int) -> dict[str, bytes]:
    """A search for level 3's slowest page, among those where much matches and nothing for long."""
    rng = random.Random(0)

    def mutated(period: int, gap: int) -> bytes:
        data = bytearray(rng.randbytes(period))
        while len(data) < size:
            data.append(data[-period] if rng.randrange(gap) else rng.randrange(4))
        return bytes(data)

    pages = {}
    for letters in (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16):
        pages[f"{letters} letters"] = bytes(rng.choices(range(letters), k=size))
        # The shortest that can avoid repeats, and the lengths around it.
        shortest = math.ceil(math.log(PAGE, letters) - 1e-9)
        for gram in range(max(3, shortest - 1), shortest + 2):
            each = (_without_repeats(rng, letters, gram) for _ in range(size // PAGE))
            pages[f"{letters} letters, no {gram} twice"] = b"".join(each)
    for gap in (2, 4, 8, 16, 32):
        for period in (1, 3, 16):
            pages[f"period {period}, a change in {gap}"] = mutated(period, gap)
    return pages
