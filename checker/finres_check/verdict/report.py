"""A verdict as `finres-check` prints it: in words, or as JSON."""

import json
import math
from dataclasses import asdict
from decimal import ROUND_CEILING
from fractions import Fraction
from typing import Any

from .result import Bounds, Verdict
from .wording import counted, rounded


def json_bound(value: Fraction) -> float | int:
    """A number that is at least `value`, whether its JSON text is read exactly or as a double."""
    if abs(value) > 2**1000:
        return math.ceil(value)
    bound = float(value)
    while min(Fraction(bound), Fraction(repr(bound))) < value:
        bound = math.nextafter(bound, math.inf)
    return bound


def json_below(value: Fraction) -> float | int:
    return 0 - json_bound(-value)  # never -0.0


def json_box(bounds: Bounds) -> list[list[float | int]]:
    return [[json_below(low), json_bound(high)] for low, high in bounds]


def json_fields(verdict: Verdict) -> dict[str, Any]:
    """Round down what is a lower bound. `report` rounds up every other fraction."""
    fields = asdict(verdict)
    if verdict.bounds is not None:
        fields["bounds"] = json_box(verdict.bounds)
    if verdict.points is not None:
        fields["points"] = list(map(json_box, verdict.points))
    for key in ("leaving", "entropy"):
        if fields[key] is not None:
            fields[key] = json_below(fields[key])
    for each in fields["sets"] or ():
        each.update(bounds=json_box(each["bounds"]), basin=json_below(each["basin"]))
    if survey := fields["survey"]:
        from .survey import exactly

        survey["ranges"] = [list(map(exactly, side)) for side in survey["ranges"]]  # rounding either way would mislead
        for each in survey["coverage"]:
            each.update(share=json_below(each["share"]), holes=list(map(json_box, each["holes"])))
        for each in survey["outcomes"]:
            each["entropy"] = each["entropy"] and json_below(each["entropy"])
            each["bounds"] = each["bounds"] and json_box(each["bounds"])
    return fields


def report(verdict: Verdict, as_json: bool) -> str:
    if as_json:
        return json.dumps(json_fields(verdict), default=json_bound)
    if not verdict.verified:
        return f"REJECTED ({verdict.check}): {verdict.reason}"
    lines = [verdict.statement or ""]
    if verdict.claim is not None:
        lines += ["This implies the claim", verdict.claim]
    if verdict.kind == "mixing" and verdict.resolution is not None:
        counts = f"{counted(verdict.boxes or 0, 'box', 'boxes')}, {counted(verdict.edges or 0, 'edge', 'edges')}"
        lines.append(f"The graph has {counts} and outer resolution <= {rounded(verdict.resolution, ROUND_CEILING)}")
    elif verdict.kind == "morse":
        lines.append(f"The tiling has {counted(verdict.boxes or 0, 'leaf', 'leaves')}")
    elif verdict.kind == "chaos":
        tubes, links = counted(verdict.tubes or 0, "tube", "tubes"), counted(verdict.links or 0, "link", "links")
        lines.append(f"The proof has {tubes} and {links}")
    elif verdict.survey is not None:
        lines.append(f"The folder has {counted(verdict.survey.certificates, 'certificate', 'certificates')}")
    lines += [f"Note: {note}" for note in verdict.notes]
    return "\n".join([*lines, f"digest {verdict.digest}", "VERIFIED"])
