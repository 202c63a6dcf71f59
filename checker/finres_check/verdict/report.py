"""A verdict as `finres-check` prints it: in words, or as JSON."""

import json
import math
from dataclasses import asdict
from decimal import ROUND_CEILING
from fractions import Fraction

from .result import Verdict
from .wording import counted, rounded


def json_bound(value: Fraction) -> float | int:
    """A number that is at least `value`, whether its JSON text is read exactly or as a double."""
    if abs(value) > 2**1000:
        return math.ceil(value)
    bound = float(value)
    while min(Fraction(bound), Fraction(repr(bound))) < value:
        bound = math.nextafter(bound, math.inf)
    return bound


def report(verdict: Verdict, as_json: bool) -> str:
    if as_json:
        bounds = verdict.bounds and [[0 - json_bound(-low), json_bound(high)] for low, high in verdict.bounds]
        return json.dumps(asdict(verdict) | {"bounds": bounds}, default=json_bound)
    if not verdict.verified or verdict.resolution is None:
        return f"REJECTED ({verdict.check}): {verdict.reason}"
    lines = [verdict.statement or ""]
    if verdict.claim is not None:
        lines += ["This implies the claim", verdict.claim]
    counts = f"{counted(verdict.boxes or 0, 'box', 'boxes')}, {counted(verdict.edges or 0, 'edge', 'edges')}"
    lines.append(f"The graph has {counts} and outer resolution <= {rounded(verdict.resolution, ROUND_CEILING)}")
    lines += [f"Note: {note}" for note in verdict.notes]
    return "\n".join([*lines, f"digest {verdict.digest}", "VERIFIED"])
