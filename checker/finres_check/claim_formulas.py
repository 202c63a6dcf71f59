"""Names, numbers and formulas in a claim file: from the spellings of systems.md to those of format.md."""

import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from .claim_grammar import ARITIES, ClaimParser
from .errors import UsageError, check_limit
from .spelling import spelled
from .statement import FUNCTIONS, LONGEST_FORMULA

SIGNS = str.maketrans("−–·⋅×∗÷", "--****/")
TWINS = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсух", "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyx")  # Greek and Cyrillic
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
LOWERED = str.maketrans(SUPERSCRIPTS + "⁻", "0123456789-", "⁺")
DIGITS = "[0-9]+(?:_[0-9]+)*"
UNSIGNED = rf"(?:{DIGITS}(?:\.(?:{DIGITS})?)?|\.{DIGITS})(?:[eE][-+]?{DIGITS})?"
NUMBER = re.compile(rf"([-+]?)\s*({UNSIGNED})(?:\s*/\s*({UNSIGNED}))?(?:\s*;)?")
TOKEN = re.compile(
    rf"(?P<number>{UNSIGNED})|(?P<raised>[⁺⁻]?[{SUPERSCRIPTS}]+)"
    rf"|(?P<library>(?:np|numpy|math|Math)\.)?(?P<name>[^\W\d][^\W{SUPERSCRIPTS}]*)|\*\*|\.[*/^]|[<>]=|\S"
)
SYMBOLS = {"**": "^", ".*": "*", "./": "/", ".^": "^", ",": ", ", "≤": " <= ", "≥": " >= "}
SYMBOLS |= {sign: f" {sign} " for sign in ("<", "<=", ">", ">=")} | {sign: sign for sign in "*/^%?:;()"}
SYNONYMS = {"ln": "log", "fabs": "abs", "absolute": "abs", "sgn": "sign", "minimum": "min", "maximum": "max"}
SYNONYMS |= {"power": "pow", "ifelse": "where"} | {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")}
LIBRARY_CONSTANTS = {"pi": ["pi"], "PI": ["pi"], "e": ["exp(", "1", ")"], "E": ["exp(", "1", ")"]}


def hint(word: str, known: Collection[str]) -> str:
    close = get_close_matches(word, known, 1) or get_close_matches(word.lower(), known, 1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"


def scalar(value: Any, where: str) -> str:
    if not isinstance(value, str):
        raise UsageError(f"{where}: expected one number, name or formula, not a list or table")
    if re.search("[“”‘’]", value):
        raise UsageError(f'{where}: {value!r} has curly quotes; use straight ones, "')
    return value.translate(SIGNS).strip()


def name(text: str) -> str:
    plain = text if set(text) & set(SUPERSCRIPTS) else unicodedata.normalize("NFKC", text.strip())
    if not plain:
        raise UsageError("a name is empty; give it at least one letter")
    if (latin := plain.translate(TWINS)) != plain:
        raise UsageError(f"{plain} is {plain!a}, which only looks like {latin}; use Latin letters")
    return "pi" if plain == "π" else plain


def decimal(text: str, where: str) -> str:
    digits, _, exponent = text.lower().partition("e")
    if Decimal(digits).is_zero():
        return "0"
    if Decimal(exponent or "0").copy_abs() > len(digits) + 10_000:  # do not even write it out
        raise UsageError(f"{where}: the exponent of {text} is too large; a decimal has at most 1,000 characters")
    plain = format(Decimal(text), "f")
    return plain.rstrip("0").rstrip(".") if "." in plain else plain


def is_number(value: Any, where: str) -> bool:
    return bool(NUMBER.fullmatch(scalar(value, where)))


def number(value: Any, where: str) -> str:
    text = scalar(value, where)
    match = NUMBER.fullmatch(text)
    if match is None:
        advice = "write a decimal point, not a comma" if "," in text else "write it like 1.4, 1e-3 or 7/5"
        raise UsageError(f"{where}: {text!r} is not a number; {advice}")
    return match[1].strip("+") + "/".join(decimal(part, where) for part in match.groups()[1:] if part)


def word(match: re.Match[str], called: bool, names: list[str], place: str) -> list[str]:
    """The tokens for a name that stands where a value should. `called` says that `(` comes next."""
    written = name(match["name"])
    function = SYNONYMS.get(written, written)
    if written in FUNCTIONS or (called and function in ARITIES):
        return [f"{function}("]
    if written in names and not match["library"]:
        return [written]
    if written in LIBRARY_CONSTANTS and (match["library"] or written in ("pi", "PI")):
        return LIBRARY_CONSTANTS[written]
    if called:  # no guess: a function with a like name is another function
        advice = f"write out its formula, or use one of {', '.join(ARITIES)}"
        raise UsageError(f"{place}: unknown function {written}; {advice}")
    known = [*names, "pi"]
    products = [f"{a}*{written[len(a) :]}" for a in known if written.startswith(a) and written[len(a) :] in known]
    advice = f"did you mean {products[0]}?" if products else hint(written, known)
    if function in ARITIES:
        advice = f"{written} needs parentheses, as in {written}(x)"
    raise UsageError(f"{place}: unknown name {written}; {advice}")


def respell(text: str, where: str, names: list[str]) -> list[str]:
    """The tokens of a formula, each in its one spelling."""
    matches = list(TOKEN.finditer(text))
    words = [*(name(m["name"]) if m["name"] and not m["library"] else m[0] for m in matches), "", ""]
    kinds = [*(match.lastgroup for match in matches), None, None]
    callers: list[str] = []
    tokens, after_value, opening = [""], False, False  # `opening`: the last token has a ( still to come
    for i, match in enumerate(matches):
        token, kind, last = words[i], kinds[i], tokens[-1]
        place = f"{where}, character {match.start() + 1} of {text[:80]!r}"
        if opening:
            if token not in ("(", "+"):
                raise UsageError(f"{place}: {last[:-1]} needs parentheses, as in {last}x)")
            opening = token == "+"
            continue
        if kinds[i - 1] == "raised" and (SYMBOLS.get(token) == "^" or kind == "raised"):
            raise UsageError(f"{place}: a power of a power is ambiguous; add parentheses")
        if last == " (mod " and words[i - 1] == "(":
            continue
        if after_value and token in ("if", "else", "mod"):
            new = [f" {token} "]
        elif after_value and words[i : i + 2] == ["(", "mod"] and kinds[i + 2] in ("number", "name"):
            new = [" (mod "]
        elif after_value and (kind in ("number", "name") or token == "("):
            raise UsageError(f"{place}: an operator is missing; if this is a product, write {last}*{token}")
        elif kind == "name":
            new = word(match, words[i + 1] == "(", names, place)
            opening = new[-1].endswith("(")
        elif kind == "number":
            new = [decimal(token, place)]
        elif kind == "raised":
            exponent = token.translate(LOWERED)
            new = ["^", *"-" * exponent.count("-"), decimal(exponent.lstrip("-"), place)]
        elif token in "+-":
            new = [f" {token} "] if after_value else [*token.strip("+")]
        elif token == "," and not (callers and ARITIES.get(callers[-1], 1) > 1):
            raise UsageError(f"{place}: a comma only separates the arguments of a function; use a decimal point")
        elif token in SYMBOLS:
            new = [SYMBOLS[token]]
        else:
            raise UsageError(f"{place}: {token!r} has no meaning in a formula; the operators are + - * / ^ %")
        tokens += new
        if opening or new in (["("], [" (mod "]):
            callers.append(new[0][:-1])
        elif token == ")":
            callers = callers[:-1]
        after_value = token == ")" or (kind is not None and not opening and not new[0].endswith(" "))
    return tokens[1:]


def formula(value: Any, where: str, names: list[str]) -> str:
    """A formula as a certificate would hold it. Spare parentheses do not count toward the limit on its length."""
    tokens = respell(scalar(value, where), where, names)
    check_limit(sum(token not in "();" for token in tokens), LONGEST_FORMULA, f"characters in {where}")
    return spelled(ClaimParser(tokens, names, where).formula())
