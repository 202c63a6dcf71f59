"""A summary of a certificate, for people and for programs."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from finres.frc.chaos_file import ChaosReader
from finres.frc.chaos_rows import slice_bounds
from finres.frc.extent import BoundingBox
from finres.frc.header import MapText
from finres.frc.kinds import AnyReader
from finres.frc.layout import CHAOS, MIXING, MORSE, ORBIT
from finres.frc.morse_reader import MorseReader
from finres.frc.orbit_file import OrbitReader
from finres.frc.reader import Reader
from finres.frc.statement import read_resolution, read_system
from finres.reports.bounds import json_below, json_bounds, json_resolution, show_bounds, show_space, whole_space
from finres.reports.local_theorems import show_stability
from finres.reports.morse import count_text, findings, json_fields, region_text, set_table
from finres.reports.notes import name_notes, statement_notes
from finres.reports.rows import labelled, opening_rows
from finres.runtime.messages import shortened, show_grid
from finres.systems.decimals import rounded_up
from finres.systems.formula import show_formulas
from finres.systems.number import show_number


class _Summary(NamedTuple):
    lines: Callable[[Any], list[str]]
    fields: Callable[[Any], dict[str, object]]


def info_lines(reader: AnyReader) -> list[str]:
    """The lines of `finres info`."""
    return _BY_KIND[reader.kind].lines(reader)


def info_fields(reader: AnyReader) -> dict[str, object]:
    """The object of `finres info --json`."""
    return _BY_KIND[reader.kind].fields(reader)


def _mixing_lines(reader: Reader) -> list[str]:
    reader.confirm_layout()
    header, system = reader.header, read_system(reader)
    resolution, bounds = read_resolution(reader), reader.bounds()
    lengths = [f"{len(walk) - 1:,}" for walk in header.walks]
    rows = [
        *opening_rows(reader, system),
        *(("contains", show_formulas(point)) for point in system.contains),
        ("resolution", show_number(resolution)),
        ("period", f"{system.period}{' (mixing)' if system.period == 1 else ''}"),
        ("grid", f"{show_grid(header.axes)}, in units of 2^{-header.scale}"),
        *(("grid", f"{name} from {_extent(reader, axis)}") for axis, name in enumerate(system.variables)),
        ("X", whole_space(system, header.boxes, header.axes) or f"within {show_bounds(system, bounds)}"),
        *([("enclosure", "on patches")] if header.has_patches else []),
        ("boxes", f"{header.boxes:,}"),
        ("edges", f"{header.edges:,}"),
        ("tree", f"{header.tree} from box {header.root}; depths ≤ {header.max_depth:,}, ranks ≤ {header.max_rank:,}"),
        ("walks", shortened(f"of length {', '.join(lengths)}") if lengths else "none"),
        ("digest", reader.digest),
        *(("note", note) for note in statement_notes(system, resolution, system.period or 1, bounds)),
    ]
    return labelled(rows)


def _mixing_fields(reader: Reader) -> dict[str, object]:
    reader.confirm_layout()
    header, system = reader.header, read_system(reader)
    resolution, bounds = read_resolution(reader), reader.bounds()
    return {
        "kind": "mixing",
        "boxes": header.boxes,
        "edges": header.edges,
        "resolution": json_resolution(resolution),
        "period": system.period,
        "digest": reader.digest,
        "grid": header.axes,
        "bounds": json_bounds(bounds),
        "space": show_space(system),
        "notes": statement_notes(system, resolution, system.period or 1, bounds),
        "enclosure": header.enclosure or "natural",
        "tree": header.tree,
        "version": header.version,
        "bytes": reader.size,
        "statement": vars(header.statement),
    }


def _morse_lines(reader: MorseReader) -> list[str]:
    system, found = reader.system, reader.summary
    grids = [show_grid(reader.grids[level]) for level in sorted(set(found.levels))]
    rows = [
        *opening_rows(reader, system),
        ("region", region_text(system, reader.region)),
        ("resolution", show_number(reader.resolution)),
        ("leaves", f"{found.leaves:,}, on grids up to {show_grid(reader.grids[-1])}"),
        ("sets", count_text(found) + (f", on the grid{'s' * (len(grids) > 1)} {'; '.join(grids)}" if grids else "")),
        ("digest", reader.digest),
        *(("note", note) for note in name_notes(system)),
    ]
    return [*labelled(rows), "", *set_table(system, found), *findings(found, reader.resolution)]


def _morse_fields(reader: MorseReader) -> dict[str, object]:
    return json_fields(reader.summary, reader.region, reader.resolution) | {
        "cells": reader.numbers[-1].stop,
        **_closing_fields(reader, reader.header.statement),
    }


def _chaos_lines(reader: ChaosReader) -> list[str]:
    system, sizes = reader.system, reader.tables.rows
    rows = [
        *opening_rows(reader, system),
        ("entropy", f"at least {show_number(reader.entropy)}, on a compact set K that the map sends into itself"),
        ("K", f"within {show_bounds(system, slice_bounds(reader))}"),
        *((table, f"{count:,}") for table, count in sizes.items()),
        ("digest", reader.digest),
        ("note", "K need not attract, so the attractor need not be chaotic."),
        *(("note", note) for note in name_notes(system)),
    ]
    return labelled(rows)


def _chaos_fields(reader: ChaosReader) -> dict[str, object]:
    return {
        "kind": reader.kind,
        "entropy": json_below(reader.entropy),
        "bounds": json_bounds(slice_bounds(reader)),
        **reader.tables.rows,
        **_closing_fields(reader, reader.statement),
    }


def _orbit_lines(reader: OrbitReader) -> list[str]:
    system, period = reader.system, reader.period
    orbit = f"exactly one orbit runs through the boxes in this order, and its least period is {period:,}"
    widest = max(high - low for box in reader.points for low, high in box)
    rows = [
        *opening_rows(reader, system),
        ("period", "1: the box holds exactly one fixed point" if period == 1 else f"{period:,}: {orbit}"),
        ("stability", show_stability(reader.unstable, reader.dimension)),
        ("within", show_bounds(system, _hull(reader.points))),
        ("boxes", f"at most {rounded_up(widest, 3)} wide"),
        *((f"point {number}", show_bounds(system, box)) for number, box in enumerate(reader.points)),
        ("digest", reader.digest),
        *(("note", note) for note in name_notes(system)),
    ]
    return labelled(rows)


def _orbit_fields(reader: OrbitReader) -> dict[str, object]:
    return {
        "kind": reader.kind,
        "period": reader.period,
        "points": [json_bounds(box) for box in reader.points],
        "unstable": reader.unstable,
        "bounds": json_bounds(_hull(reader.points)),
        **_closing_fields(reader, reader.statement),
    }


def _hull(boxes: Sequence[BoundingBox]) -> BoundingBox:
    axes = zip(*boxes, strict=True)
    return tuple((min(low for low, _ in sides), max(high for _, high in sides)) for sides in axes)


def _closing_fields(reader: MorseReader | ChaosReader | OrbitReader, statement: MapText) -> dict[str, object]:
    return {
        "digest": reader.digest,
        "space": show_space(reader.system),
        "notes": name_notes(reader.system),
        "version": reader.version,
        "bytes": reader.size,
        "statement": vars(statement),
    }


def _extent(reader: Reader, axis: int) -> str:
    low, high = reader.extent(axis)
    return f"{low:.6g} to {high:.6g}"


_BY_KIND = {
    MIXING: _Summary(_mixing_lines, _mixing_fields),
    MORSE: _Summary(_morse_lines, _morse_fields),
    CHAOS: _Summary(_chaos_lines, _chaos_fields),
    ORBIT: _Summary(_orbit_lines, _orbit_fields),
}
