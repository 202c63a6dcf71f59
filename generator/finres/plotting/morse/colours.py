"""The colours of sets, of basins, and of the rest of the region."""

import colorsys
from collections.abc import Sequence
from itertools import cycle

from matplotlib.colors import to_hex, to_rgb

from finres.frc.morse_summary import MorseSet
from finres.plotting.style import GREY, PALETTE

UNDECIDED_COLOUR, LEAVING_COLOUR, BLIND_COLOUR = "#ffffff", "#dadada", "#000000"
ENCLOSURE_COLOUR = "#8a929b"  # of the graph of a map of the line
# The second blue comes late, as its basin is like the first's. The grey is left out: its basin is like what leaves.
_HUES = [PALETTE[place] for place in (0, 1, 2, 3, 5, 6, 7, 4, 8)]
_BASIN_LIGHTNESS, _BASIN_SATURATION = 0.88, 0.75


def set_colours(sets: Sequence[MorseSet]) -> list[str]:
    """Give each set a hue, attractors first. If there are too few, the attractors share them, and the rest are grey."""
    attractors = [number for number, each in enumerate(sets) if each.attracting]
    others = [number for number, each in enumerate(sets) if not each.attracting]
    hues = dict(zip(attractors + others if len(sets) <= len(_HUES) else attractors, cycle(_HUES), strict=False))
    return [hues.get(number, GREY) for number in range(len(sets))]


def pale(colour: str) -> str:
    """The colour of the basin of a set that has this one."""
    hue, _, saturation = colorsys.rgb_to_hls(*to_rgb(colour))
    return to_hex(colorsys.hls_to_rgb(hue, _BASIN_LIGHTNESS, min(saturation, _BASIN_SATURATION)))
