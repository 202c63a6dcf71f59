"""Names, numbers and formulas: format.md, Text. Each has one reading, or fails `statement` or `limit`."""

import re
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

from ..rejection import Rejected, check_limit, require

LETTERS = "A-Za-z_αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
NAME = f"[{LETTERS}][{LETTERS}0-9]*"
DECIMAL = r"(?:0|[1-9][0-9]*)(?:\.[0-9]*[1-9])?"
TOKEN = re.compile(rf" [-+] | [<>]=? |, |[0-9.]+|{NAME}|.", re.DOTALL)
FUNCTIONS = dict.fromkeys(("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh"), 1) | {"min": 2, "max": 2}
LONGEST_FORMULA = 10_000  # characters


class Formula(NamedTuple):
    """An operator or function and its arguments. A leaf has none, and its `op` is a name or a decimal."""

    op: str
    args: tuple["Formula", ...] = ()
    height: int = 1


def applied(op: str, *args: Formula) -> Formula:
    return Formula(op, args, 1 + max(arg.height for arg in args))


def leaves(formula: Formula) -> set[str]:
    return set().union(*map(leaves, formula.args)) if formula.args else {formula.op}


def decimal(text: str) -> Fraction:
    check_limit(len(text), 1000, "characters in a decimal")
    require(bool(re.fullmatch(DECIMAL, text)), "statement", f"{text[:40]!a} is not a decimal in canonical form")
    return Fraction(text)


def number(text: str) -> Fraction:
    above, slash, below = text.removeprefix("-").partition("/")
    divisor = decimal(below) if slash else 1
    require(divisor != 0, "statement", f"{text[:40]!a} divides by 0")
    return (-1 if text.startswith("-") else 1) * decimal(above) / divisor


def integer_exponent(exponent: Formula) -> int | None:
    """The value of an exponent that makes an integer power, or None if it makes a real power."""
    negated = exponent.op == "-" and len(exponent.args) == 1
    leaf = exponent.args[0] if negated else exponent
    if not leaf.op.isdigit():
        return None
    return -int(leaf.op) if negated else int(leaf.op)


def quoted(token: str) -> str:
    return ascii(token[:64]) if token else "the end"


class Parser:
    """One method for each rule of the grammar. `above` counts the signs and powers that are open around it."""

    def __init__(self, tokens: Iterable[str], names: Collection[str], where: str) -> None:
        self.rest = iter(tokens)
        self.ahead = next(self.rest, "")  # the next token, or "" at the end
        self.names = names
        self.where = where
        self.parentheses = 0  # that are open

    @classmethod
    def parse(cls, text: str, names: Collection[str], where: str) -> Formula:
        """Read a formula that may use these names. `where` says in a rejection which formula it is."""
        check_limit(len(text), LONGEST_FORMULA, f"characters in {where}")
        return cls(TOKEN.findall(text), names, where).formula()

    def pop(self) -> str:
        token = self.ahead
        self.ahead = next(self.rest, "")
        return token

    def expect(self, token: str) -> None:
        if (found := self.pop()) != token:
            raise Rejected("statement", f"{self.where} has {quoted(found)} where {quoted(token)} should be")

    def node(self, op: str, *args: Formula) -> Formula:
        formula = applied(op.strip(), *args)
        check_limit(formula.height, 200, f"height of {self.where}")
        return formula

    def formula(self) -> Formula:
        formula = self.sum(0)
        self.expect("")
        return formula

    def sum(self, above: int) -> Formula:
        formula = self.product(above)
        while self.ahead in (" + ", " - "):
            formula = self.node(self.pop(), formula, self.product(above))
        return formula

    def product(self, above: int) -> Formula:
        formula = self.signed(above)
        while self.ahead in ("*", "/"):
            formula = self.node(self.pop(), formula, self.signed(above))
        return formula

    def signed(self, above: int) -> Formula:
        check_limit(above + 1, 200, f"height of {self.where}")
        if self.ahead == "-":
            return self.node(self.pop(), self.signed(above + 1))
        base = self.atom(above)
        if self.ahead != "^":
            return base
        self.pop()
        exponent = self.signed(above + 1)
        check_limit(abs(integer_exponent(exponent) or 0), 1000, f"an integer exponent in {self.where}")
        return self.node("^", base, exponent)

    def atom(self, above: int) -> Formula:
        if self.ahead == "(":
            return self.arguments(1, above)[0]
        return self.word(self.pop(), above)

    def word(self, token: str, above: int) -> Formula:
        """An atom that starts with this token: a call, a decimal or a name."""
        if token in FUNCTIONS:
            return self.node(token, *self.arguments(FUNCTIONS[token], above))
        if re.match("[0-9.]", token):
            decimal(token)
        elif token != "pi":
            check_limit(len(token), 64, f"characters in a name in {self.where}")
            reason = f"{self.where} has {quoted(token)} where a value in scope should be"
            require(token in self.names, "statement", reason)
        return Formula(token)

    def arguments(self, count: int, above: int, leading: Callable[[int], Formula] | None = None) -> list[Formula]:
        """Read sums between parentheses. The first may follow the rule `leading` instead."""
        self.parentheses += 1
        check_limit(self.parentheses, 50, f"open parentheses in {self.where}")
        self.expect("(")
        formulas = [(leading or self.sum)(above)]
        while len(formulas) < count:
            self.expect(", ")
            formulas.append(self.sum(above))
        self.expect(")")
        self.parentheses -= 1
        return formulas
