# SPDX-License-Identifier: GPL-2.0
"""The benchmark's chart: size against speed, for each level and each rival."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from ..provision.workloads import HELD_OUT
from .tables import LEVELS, RIVALS, Measurement, mean, sets

RUST, OTHERS = "#d55e00", "#555555"
LEFT, TOP, WIDTH, HEIGHT, GAP = 60, 40, 330, 240, 70


@dataclass(frozen=True)
class Point:
    label: str
    colour: str
    size: float
    speed: float


def _text(x: float, y: float, content: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(content)}</text>'


def _line(x: float, y: float, path: str) -> str:
    return f'<path d="M{x:.0f} {y:.0f}{path}" stroke="#dddddd"/>'


def _points(results: Sequence[Measurement], work: str) -> list[Point]:
    pages = sets(results, HELD_OUT) or sets(results, "files")
    contestants = [
        *((f"Rust {level}", RUST, "lzo-rle", level) for level in LEVELS),
        *((name.split(",")[0], OTHERS, rival, None) for rival, name in RIVALS.items()),
        ("C", OTHERS, "lzo-rle", None),
    ]
    return [
        Point(label, colour, *(mean(pages, format_, of, level, "lzo-rle") for of in ("size", work)))
        for label, colour, format_, level in contestants
    ]


def _panel(left: int, title: str, points: list[Point]) -> list[str]:
    # In tenths. The right margin is for labels.
    sizes = [10 * point.size for point in points]
    low, high = int(min(sizes)), int(max(sizes)) + 2
    top = int(10 * max(point.speed for point in points)) + 2

    def place(size: float, speed: float) -> tuple[float, float]:
        return left + WIDTH * (size - low) / (high - low), TOP + HEIGHT * (1 - speed / top)

    parts = [
        _text(left + WIDTH / 2, TOP - 16, f"{title} speed on 4 KiB pages, to the C's lzo-rle"),
        _text(left + WIDTH / 2, TOP + HEIGHT + 36, "Size, to the C's"),
    ]
    for size in range(low, high + 1, 1 + (high - low) // 10):
        x, y = place(size, 0)
        parts += [_line(x, TOP, f"v{HEIGHT}"), _text(x, y + 16, f"{size / 10}")]
    for speed in range(0, top + 1, 5 * (1 + top // 50)):
        x, y = place(low, speed)
        parts += [_line(x, y, f"h{WIDTH}"), _text(x - 6, y + 4, f"{speed / 10}", "end")]
    for point in points:
        x, y = place(10 * point.size, 10 * point.speed)
        parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4" fill="{point.colour}"/>')
        if point.colour == RUST:
            parts.append(_text(x, y - 8, point.label))
        else:
            parts.append(_text(x + 7, y + 4, point.label, "start"))
    return parts


def svg(results: Sequence[Measurement]) -> str:
    size = f'width="{LEFT + 2 * WIDTH + GAP + 20}" height="{TOP + HEIGHT + 50}"'
    font = 'font-family="sans-serif" font-size="12"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>',
            f'<rect {size} fill="white"/>',
            *_panel(LEFT, "Decoding", _points(results, "decode")),
            *_panel(LEFT + WIDTH + GAP, "Encoding", _points(results, "encode")),
            "</svg>\n",
        ]
    )
