"""A summary of a certificate's header, for people and for programs."""

from finres.frc.file import File
from finres.frc.morse_reader import MorseReader
from finres.frc.reader import Reader
from finres.frc.statement import read_resolution, read_system
from finres.reports.bounds import json_bounds, json_resolution, show_bounds, show_space, whole_space
from finres.reports.morse import count_text, findings, json_fields, region_text, set_table
from finres.reports.notes import name_notes, statement_notes
from finres.runtime.messages import printable, quoted, shortened, show_bytes, show_grid
from finres.systems.formula import show, show_formulas
from finres.systems.number import show_number, show_parameter
from finres.systems.system import System, angles_of


def system_rows(system: System) -> list[tuple[str, str]]:
    """The map, the definitions, the parameters and any circles, as labelled lines."""
    rows = [("map", f"{name} ↦ {show(formula)}") for name, formula in zip(system.variables, system.map, strict=True)]
    rows += [("where", f"{name} = {show(formula)}") for name, formula in system.definitions.items()]
    rows += [("parameters", show_parameter(name, ends)) for name, ends in system.parameters.items()]
    if angles_of(system):
        rows.append(("space", show_space(system)))
    return rows


def labelled(rows: list[tuple[str, str]]) -> list[str]:
    """Two columns, in which a label that repeats is written once."""
    before = ["", *(label for label, _ in rows)]
    return [f"{'' if label == last else label:<12}{text}" for (label, text), last in zip(rows, before, strict=False)]


def summary(reader: Reader) -> list[str]:
    """The lines of `finres info`."""
    reader.confirm_layout()
    header, system = reader.header, read_system(reader)
    resolution, bounds = read_resolution(reader), reader.bounds()
    lengths = [f"{len(walk) - 1:,}" for walk in header.walks]
    rows = [
        *_opening_rows(reader, system),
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


def summary_fields(reader: Reader) -> dict[str, object]:
    """The object of `finres info --json`."""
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


def morse_summary(reader: MorseReader) -> list[str]:
    """The lines of `finres info`, for a Morse certificate."""
    system, found = reader.system, reader.summary
    grids = [show_grid(reader.grids[level]) for level in sorted(set(found.levels))]
    rows = [
        *_opening_rows(reader, system),
        ("region", region_text(system, reader.region)),
        ("resolution", show_number(reader.resolution)),
        ("leaves", f"{found.leaves:,}, on grids up to {show_grid(reader.grids[-1])}"),
        ("sets", count_text(found) + (f", on the grid{'s' * (len(grids) > 1)} {'; '.join(grids)}" if grids else "")),
        ("digest", reader.digest),
        *(("note", note) for note in name_notes(system)),
    ]
    return [*labelled(rows), "", *set_table(system, found), *findings(found, reader.resolution)]


def morse_summary_fields(reader: MorseReader) -> dict[str, object]:
    return json_fields(reader.summary, reader.region, reader.resolution) | {
        "cells": reader.numbers[-1].stop,
        "digest": reader.digest,
        "space": show_space(reader.system),
        "notes": name_notes(reader.system),
        "version": reader.version,
        "bytes": reader.size,
        "statement": vars(reader.header.statement),
    }


def _opening_rows(file: File, system: System) -> list[tuple[str, str]]:
    about = f"{printable(str(file.path))} ({show_bytes(file.size)}, format version {file.version})"
    return [("file", about), ("label", quoted(system.name)), *system_rows(system)]


def _extent(reader: Reader, axis: int) -> str:
    low, high = reader.extent(axis)
    return f"{low:.6g} to {high:.6g}"
