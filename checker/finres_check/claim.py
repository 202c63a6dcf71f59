"""Reads a system file as a claim: respells what systems.md accepts into the strict grammar, and refuses the rest."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import Any

from .errors import Rejected, UsageError
from .statement import FUNCTIONS, Claim, check_statement, leaves
from .statement import number as exact

KEYS = ("name", "variables", "map", "parameters", "definitions", "resolution", "period", "contains", "region", "start")
SIGNS = str.maketrans("−–·⋅×∗÷", "--****/")
TWINS = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсух", "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyx")  # Greek and Cyrillic
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LOWERED = str.maketrans(SUPERSCRIPTS + "⁻", "0123456789-", "⁺")
DIGITS = "[0-9]+(?:_[0-9]+)*"
UNSIGNED = rf"(?:{DIGITS}(?:\.(?:{DIGITS})?)?|\.{DIGITS})(?:[eE][-+]?{DIGITS})?"
TOKEN = re.compile(
    rf"(?P<number>{UNSIGNED})|(?P<raised>[⁺⁻]?[{SUPERSCRIPTS}]+)|(?P<name>[^\W\d][^\W{SUPERSCRIPTS}]*)|\*\*|\S"
)
WORD = r"""[^\s=,\[\]{}#"']+"""
TOML_PIECE = re.compile(
    r'''(?P<string>"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*')'''
    rf"|(?P<comment>#[^\n]*)|(?P<word>{WORD}(?:[^\S\n]+{WORD})*)(?P<key>[^\S\n]*=)?|[^\S\n]",
    re.DOTALL,
)


def hint(word: str, known: Collection[str]) -> str:
    close = get_close_matches(word, known, 1) or get_close_matches(word.lower(), known, 1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"


def strict_toml(piece: re.Match[str]) -> str:
    """Drop a comment, or quote a bare word, so that no number passes through TOML's own rules."""
    if piece["word"] is None:
        return piece["string"] or " "
    word = piece["word"].replace("\\", "\\\\")
    if piece["key"]:  # it may be a dotted key
        return ".".join(f'"{part.strip()}"' if part else "" for part in word.split(".")) + " ="
    return f'"{word}"'


def read_toml(data: bytes) -> dict[str, Any]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    else:
        text = data.decode("utf-8-sig", "replace")
    text = re.sub("\r\n?", "\n", text)
    strict = TOML_PIECE.sub(strict_toml, text)
    if bad := re.search("[\0\ufffd]", strict):
        line = strict.count("\n", 0, bad.start()) + 1
        raise UsageError(f"line {line} has bytes that are not Unicode text; save the file as UTF-8")
    try:
        return tomllib.loads(strict)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = int(found[1]) if found else text.rstrip().count("\n") + 1
        source = text.split("\n")[line - 1].strip()
        advice = "write a decimal point, not a comma" if re.search("[0-9],[0-9]", source) else "write key = value"
        raise UsageError(f"line {line}, {source[:80]!r}: {str(error).partition(' (at')[0]}; {advice}") from None


def scalar(value: Any, where: str) -> str:
    if not isinstance(value, str):
        raise UsageError(f"{where}: expected one number, name or formula, not a list or table")
    if re.search("[“”‘’]", value):
        raise UsageError(f'{where}: {value!r} has curly quotes; use straight ones, "')
    return value.translate(SIGNS).strip()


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


def name(text: str) -> str:
    plain = text if set(text) & set(SUPERSCRIPTS) else unicodedata.normalize("NFKC", text.strip())
    if (latin := plain.translate(TWINS)) != plain:
        raise UsageError(f"{plain} is {plain!a}, which only looks like {latin}; use Latin letters")
    return "pi" if plain == "π" else plain


def decimal(text: str, where: str) -> str:
    if len(text.lower().partition("e")[2].lstrip("+-0")) > 4:
        raise UsageError(f"{where}: the exponent of {text} is too large; a decimal has at most 1,000 characters")
    plain = format(Decimal(text), "f")
    return plain.rstrip("0").rstrip(".") if "." in plain else plain


def number(value: Any, where: str) -> str:
    text = scalar(value, where)
    match = re.fullmatch(rf"([-+]?)\s*({UNSIGNED})(?:\s*/\s*({UNSIGNED}))?", text)
    if match is None:
        advice = "write a decimal point, not a comma" if "," in text else "write it like 1.4, 1e-3 or 7/5"
        raise UsageError(f"{where}: {text!r} is not a number; {advice}")
    return match[1].strip("+") + "/".join(decimal(part, where) for part in match.groups()[1:] if part)


def bounds(value: Any, where: str) -> list[str]:
    low, high = (number(end, where) for end in items(value, where, 2))
    if exact(low) > exact(high):
        raise UsageError(f"{where}: the range is reversed; write [{high}, {low}]")
    if exact(low) == exact(high):
        raise UsageError(f"{where}: the range [{low}, {high}] is empty; write one number, or low < high")
    return [low, high]


def formula(value: Any, where: str, names: list[str]) -> str:
    """Respell a formula token by token. The strict parser then builds its tree."""
    text, known = scalar(value, where), [*names, "pi", *FUNCTIONS]
    pieces, callers, after_value, after_raised = [""], [], False, False
    for match in TOKEN.finditer(text):
        token, kind, last = match[0].replace("**", "^"), match.lastgroup, pieces[-1]
        place = f"{where}, character {match.start() + 1} of {text[:80]!r}"
        if after_value and (kind in ("number", "name") or token == "("):
            raise UsageError(f"{place}: an operator is missing; did you mean {last}*{token}?")
        if after_raised and (token == "^" or kind == "raised"):
            raise UsageError(f"{place}: a power of a power is ambiguous; add parentheses")
        if kind == "name":
            token = name(token)
            if token not in known:
                products = [f"{a}*{token[len(a) :]}" for a in known if token.startswith(a) and token[len(a) :] in known]
                advice = f"did you mean {products[0]}?" if products else hint("log" if token == "ln" else token, known)
                raise UsageError(f"{place}: unknown name or function {token}; {advice}")
        elif kind == "number":
            token = decimal(token, place)
        elif kind == "raised":
            token = "^" + re.sub("^(-?)0+(?=[0-9])", r"\1", token.translate(LOWERED))
        elif token in "+-":
            token = f" {token} " if after_value else token.strip("+")
        elif token == "(":
            callers.append(last)
        elif token == ")":
            callers = callers[:-1]
        elif token == ",":
            if not callers or FUNCTIONS.get(callers[-1]) != 2:
                raise UsageError(f"{place}: a comma only separates the arguments of min or max; use a decimal point")
            token = ", "
        elif token not in "*/^":
            raise UsageError(f"{place}: {token!r} has no meaning in a formula; the operators are + - * / ^")
        pieces.append(token)
        after_value, after_raised = token == ")" or (kind is not None and token not in FUNCTIONS), kind == "raised"
    return "".join(pieces)


def respell(document: dict[str, Any]) -> dict[str, Any]:
    """The statement of a system file, as a certificate would hold it."""
    for key in document:
        if key not in KEYS:
            raise UsageError(f"unknown key {key!r}; {hint(key, KEYS)}")
    ranges, defined = table(document, "parameters"), table(document, "definitions")
    for key in ("variables", "map"):
        if key not in document:
            raise UsageError(f"the key {key} is missing; add {key} = [...] above the first [table]")
    variables = [name(scalar(item, "variables")) for item in items(document["variables"], "variables")]
    names, d = [*variables, *map(name, ranges), *map(name, defined)], len(variables)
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
    return {
        "variables": variables,
        "parameters": parameters,
        "definitions": [[name(key), formula(value, f"definition {key}", names)] for key, value in defined.items()],
        "map": [formula(item, "map", names) for item in items(document["map"], "map", d)],
        "resolution": number(document.get("resolution", "1"), "resolution"),
        "period": int(period),
        "points": [
            [formula(item, "contains", names) for item in items(point, "a point in contains", d)]
            for point in items(document.get("contains", []), "contains")
        ],
    }


def region(document: dict[str, Any], d: int) -> list[tuple[Fraction, Fraction]] | None:
    if "region" not in document:
        return None
    sides = [bounds(side, "region") for side in items(document["region"], "region", d)]
    return [(exact(low), exact(high)) for low, high in sides]


def read_claim(path: Path, label: str) -> Claim:
    """Read a system file. An unusable one raises UsageError, which starts with `label` and gives the place."""
    try:
        if path.stat().st_size > 2**22:
            raise UsageError("it is too large for a system file; did you swap it with the certificate?")
        document = read_toml(path.read_bytes())
        statement = check_statement(respell(document))
        trees = [*statement.map, *statement.definitions.values(), *(tree for row in statement.points for tree in row)]
        for key in sorted({*statement.parameters, *statement.definitions}.difference(*map(leaves, trees))):
            if close := get_close_matches(key, KEYS, 1, 0.8):
                raise UsageError(f"{key} is in a table, but no formula uses it; put {close[0]} above the first [table]")
        where = region(document, len(statement.variables))
    except (UsageError, Rejected) as error:
        raise UsageError(f"{label}: {error.args[-1]}") from None
    return Claim(statement, "resolution" in document, "period" in document, where)
