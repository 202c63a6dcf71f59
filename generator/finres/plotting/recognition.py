"""Telling finres's own pictures from a user's, by a few of their bytes. This needs no Matplotlib."""

import os
import struct
from contextlib import suppress
from pathlib import Path

from finres.runtime.files import leading_bytes

SURVEY_MARK = "finres survey"  # begins the text with which a survey's picture is signed
MORSE_MARK, MORSE_DPI = "finres Morse picture", 180
CHAOS_MARK, ORBIT_MARK = "finres chaos picture", "finres orbit picture"
COVER_DPI, COVER_WIDTHS = 160, (1344, 1792, 2064)  # in pixels
SURVEY_DPI, SURVEY_WIDTHS = 200, (1400, 1600, 2200)
_PDF_TAIL = 2**18  # bytes. The metadata comes last but for the index, which has 20 bytes for each object.


def is_plot(head: bytes) -> bool:
    """Whether `finres plot` drew this. The picture of a cover is known by its form, and the others are signed."""
    signatures = (b"tEXtSource\0" + mark.encode() for mark in (MORSE_MARK, CHAOS_MARK, ORBIT_MARK))
    is_signed = head.startswith(b"\x89PNG") and any(signature in head for signature in signatures)
    return is_signed or _has_form(head, COVER_DPI, COVER_WIDTHS)


def is_signed(path: Path, signature: str) -> bool:
    """Whether a file is a survey's PNG, PDF or SVG picture with this signature."""
    head = leading_bytes(path)
    if head.startswith(b"%PDF"):
        with suppress(OSError), path.open("rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - _PDF_TAIL, 0))
            return f"/Subject ({signature})".encode() in file.read(_PDF_TAIL)
    return signature.encode() in head


def is_unsigned_survey(head: bytes) -> bool:
    """Whether this is a survey's picture from the first release, which signed none. It may be of any system."""
    return _has_form(head, SURVEY_DPI, SURVEY_WIDTHS) and SURVEY_MARK.encode() not in head


def _has_form(head: bytes, dpi: int, widths: tuple[int, ...]) -> bool:
    dots_a_metre = round(dpi / 0.0254)
    density = b"pHYs" + struct.pack(">II", dots_a_metre, dots_a_metre)
    is_png = head.startswith(b"\x89PNG")
    return is_png and int.from_bytes(head[16:20]) in widths and b"Matplotlib" in head and density in head
