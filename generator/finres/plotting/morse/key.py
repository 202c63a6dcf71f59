"""The key below a Morse picture."""

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from finres.plotting.morse import colours
from finres.plotting.morse.painting import LEAVING, UNDECIDED, Painting
from finres.plotting.morse.sheet import Sheet
from finres.plotting.style import FRAME, GREY, INK, PALETTE


def add_key(figure: Figure, sheet: Sheet, paintings: list[Painting]) -> None:
    """List what the picture shows. The first attractor stands for all."""
    summary = sheet.reader.summary
    keys: list[Artist] = []
    if any(each.attracting for each in summary.sets):
        keys += [_dot(PALETTE[0], PALETTE[0], "attracting set"), _patch(colours.pale(PALETTE[0]), "its basin")]
    if not all(each.attracting for each in summary.sets):
        keys.append(_dot("white", GREY, "other set"))
    if _shows(paintings, LEAVING):
        keys.append(
            _patch(colours.LEAVING_COLOUR, "exits, or meets a blind leaf" if summary.blind else "exits the region")
        )
    if _shows(paintings, UNDECIDED):
        keys.append(_patch(colours.UNDECIDED_COLOUR, "undecided"))
    if summary.blind:
        keys.append(_patch(colours.BLIND_COLOUR, "blind"))
    if sheet.is_line:
        keys.append(_patch(colours.ENCLOSURE_COLOUR, "the map, enclosed"))
    spacing = {"handlelength": 1.3, "handletextpad": 0.5, "columnspacing": 1.0 if len(keys) > 6 else 1.6}
    figure.legend(
        handles=keys, loc="lower center", ncols=len(keys), frameon=False, fontsize=9, labelcolor=INK, **spacing
    )


def _shows(paintings: list[Painting], ground: int) -> bool:
    return any((painting.ground == ground).any() for painting in paintings)


def _dot(face: str, edge: str, label: str) -> Line2D:
    return Line2D([], [], color=edge, markerfacecolor=face, markeredgewidth=1.2, marker="o", linestyle="", label=label)


def _patch(colour: str, label: str) -> Patch:
    return Patch(facecolor=colour, edgecolor=FRAME, label=label)
