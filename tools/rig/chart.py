# SPDX-License-Identifier: GPL-2.0
"""The benchmark's chart."""

from collections.abc import Sequence
from html import escape

from .report import Measurement, sets

BARS = (("Rust lzo-rle", "#d55e00"), ("C lzo-rle", "#555555"), ("C LZ4", "#9ecae1"))
LABELS, PANEL, BAR, TOP = 100, 330, 13, 62
ROW = BAR * len(BARS) + 12


def _text(x: float, y: float, content: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}">{escape(content)}</text>'


def _bar(x: float, y: float, width: float, colour: str, label: str) -> str:
    box = f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{BAR - 1}" fill="{colour}"/>'
    return box + _text(x + width + 4, y + BAR - 3, label)


def svg(results: Sequence[Measurement]) -> str:
    pages = sets(results, "pages")
    parts = [_bar(LABELS + 120 * n, 10, BAR, colour, name) for n, (name, colour) in enumerate(BARS)]
    parts += [_text(8, TOP + ROW * n + 2 * BAR - 3, each.name) for n, each in enumerate(pages)]
    for panel, (work, title) in enumerate((("decode", "Decoding"), ("encode", "Encoding"))):
        left = LABELS + PANEL * panel
        parts.append(_text(left, TOP - 12, f"{title} 4 KiB pages, MB/s"))
        rows = [(s.rust("lzo-rle", work), s.c("lzo-rle", work), s.c("lz4", work)) for s in pages]
        scale = (PANEL - 60) / max(lane.speed for row in rows for lane in row)
        for number, row in enumerate(rows):
            for index, (lane, (_, colour)) in enumerate(zip(row, BARS, strict=True)):
                y = TOP + ROW * number + BAR * index
                parts.append(_bar(left, y, lane.speed * scale, colour, f"{lane.speed:.0f}"))
    font = 'font-family="sans-serif" font-size="12"'
    size = f'width="{LABELS + 2 * PANEL}" height="{TOP + ROW * len(pages)}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>',
            f'<rect {size} fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )
