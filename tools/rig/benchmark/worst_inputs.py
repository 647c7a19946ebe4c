# SPDX-License-Identifier: GPL-2.0
"""The inputs on which the codec is slowest, for the benchmark."""

import random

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


def dense_pages(size: int) -> dict[str, bytes]:
    """Where every place in level 3's chains matches, and none for long."""
    rng = random.Random(0)

    def letters(count: int) -> bytes:
        return bytes(rng.choices(range(count), k=size))

    def rare_ones(gap: int) -> bytes:
        return bytes(rng.choices((0, 1), (gap, 1), k=size))

    return {f"{count} letters": letters(count) for count in (2, 3, 4, 8, 16)} | {
        f"a one in {gap} zeros": rare_ones(gap) for gap in (4, 16)
    }
