"""Reads a system file as a claim: respells what systems.md accepts into the strict grammar, and refuses the rest."""

from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import Any

from .claim_formulas import formula, hint, name, number, scalar
from .claim_toml import read_toml
from .errors import Rejected, UsageError
from .statement import Claim, Statement, check_statement, leaves
from .statement import number as exact

KEYS = ("name", "variables", "map", "parameters", "definitions", "resolution", "period", "contains", "region", "start")
ALL_KEYS = (*KEYS, "sharp")  # that one came later, so a file may have an unused parameter of its name
FLAGS = {"true": True, "false": False}


def items(value: Any, where: str, count: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise UsageError(f"{where}: expected a list; put it in [ ]")
    if count is not None and len(value) != count:
        advice = "add the missing ones" if len(value) < count else "a decimal needs a point, not a comma"
        raise UsageError(f"{where}: expected {count} components, but found {len(value)}; {advice}")
    return value


def table(document: dict[str, Any], key: str) -> dict[str, Any]:
    entries = document.get(key, {})
    if not isinstance(entries, dict):
        raise UsageError(f"{key}: expected a table; write [{key}], and then one name = value on each line")
    return entries


def bounds(value: Any, where: str) -> list[str]:
    low, high = (number(end, where) for end in items(value, where, 2))
    if exact(low) > exact(high):
        raise UsageError(f"{where}: the range is reversed; write [{high}, {low}]")
    if exact(low) == exact(high):
        raise UsageError(f"{where}: the range [{low}, {high}] is empty; write one number, or low < high")
    return [low, high]


def formulas(value: Any, where: str, names: list[str], d: int) -> list[str]:
    return [formula(item, f"{where}, component {i}", names) for i, item in enumerate(items(value, where, d))]


def statement_text(document: dict[str, Any]) -> dict[str, Any]:
    """The statement of a system file, as a certificate would hold it."""
    for key in document:
        if key not in ALL_KEYS:
            raise UsageError(f"unknown key {key!r}; {hint(key, ALL_KEYS)}")
    ranges, defined = table(document, "parameters"), table(document, "definitions")
    for key in ("variables", "map"):
        if key not in document:
            raise UsageError(f"the key {key} is missing; add {key} = [...] above the first [table]")
    variables = [name(scalar(item, "variables")) for item in items(document["variables"], "variables")]
    names, d = [*variables, *map(name, ranges), *map(name, defined)], len(variables)
    for slipped in (str(entries.get("sharp")).strip() for entries in (ranges, defined)):
        if slipped.lower() in FLAGS and slipped not in names:
            raise UsageError("sharp is in a table; put it above the first [table]")
    parameters = []
    for key, value in ranges.items():
        where = f"parameter {key}"
        parameters.append(
            [name(key), *(bounds(value, where) if isinstance(value, list) else [number(value, where)] * 2)]
        )
    for coordinate in items(document["start"], "start", d) if "start" in document else []:
        number(coordinate, "start")
    period = exact(number(document.get("period", "1"), "period"))
    if period.denominator != 1:
        raise UsageError(f"period: {period} is not a whole number; 1 means mixing")
    points = items(document.get("contains", []), "contains")
    return {
        "variables": variables,
        "parameters": parameters,
        "definitions": [[name(key), formula(value, f"definition {key}", names)] for key, value in defined.items()],
        "map": formulas(document["map"], "map", names, d),
        "resolution": number(document.get("resolution", "1"), "resolution"),
        "period": int(period),
        "points": [formulas(point, f"contains, point {i}", names, d) for i, point in enumerate(points)],
    }


def region(document: dict[str, Any], d: int) -> list[tuple[Fraction, Fraction]] | None:
    if "region" not in document:
        return None
    sides = [bounds(side, "region") for side in items(document["region"], "region", d)]
    return [(exact(low), exact(high)) for low, high in sides]


def is_sharp(document: dict[str, Any]) -> bool:
    word = scalar(document.get("sharp", "false"), "sharp").lower()
    if word not in FLAGS:
        raise UsageError("sharp: expected true or false")
    return FLAGS[word]


def refuse_slipped_keys(document: dict[str, Any], statement: Statement) -> None:
    """In TOML, a key below a [table] belongs to it. So an unused name that is very like a key was meant as that key."""
    trees = [*statement.map, *statement.definitions.values(), *(tree for row in statement.points for tree in row)]
    used = set().union(*map(leaves, trees))
    for entry in [*table(document, "parameters"), *table(document, "definitions")]:
        close = get_close_matches(name(entry), KEYS, cutoff=0.8)
        if close and name(entry) not in used and get_close_matches(entry.casefold(), KEYS, cutoff=0.85):
            raise UsageError(f"{entry} is in a table, but no formula uses it; put {close[0]} above the first [table]")


def read_claim(path: Path, label: str) -> Claim:
    """Read a system file. An unusable one raises UsageError, which starts with `label` and gives the place."""
    try:
        if path.stat().st_size > 2**22:
            raise UsageError("it is too large for a system file; did you swap it with the certificate?")
        document = read_toml(path.read_bytes())
        statement = check_statement(statement_text(document))
        refuse_slipped_keys(document, statement)
        sides, sharp = region(document, len(statement.variables)), is_sharp(document)
    except (UsageError, Rejected) as error:
        raise UsageError(f"{label}: {error.args[-1]}") from None
    return Claim(statement, "resolution" in document, "period" in document, sides, sharp)
