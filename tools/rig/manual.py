# SPDX-License-Identifier: GPL-2.0
"""Takes commands and settings from the manual, so that the tests try its very text."""

import re
import textwrap

from .system import ROOT, expect


def recipe(words: str) -> str:
    """The one block of commands in install.rst that has those words."""
    text = (ROOT / "Documentation/install.rst").read_text()
    blocks = [block for block in re.findall(r"::\n\n((?:    .*\n)+)", text) if words in block]
    expect(len(blocks) == 1, f"install.rst has {len(blocks)} blocks of commands with '{words}'")
    return textwrap.dedent(blocks[0])


def swap_setting(tool: str) -> list[str]:
    """What the tool's row of the table quotes: its file if it has one, and the line."""
    text = (ROOT / "Documentation/operating.rst").read_text()
    (row,) = re.findall(rf"(?m)^{tool}  +(.*)", text)
    return re.findall("``(.*?)``", row)
