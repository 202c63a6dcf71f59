"""The text of a certificate: the checks `statement` and `claim`."""

import re
from collections.abc import Callable, Collection, Sized
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from .errors import check_limit, require

LETTERS = "A-Za-z_αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
NAME = f"[{LETTERS}][{LETTERS}0-9]*"
DECIMAL = r"(?:0|[1-9][0-9]*)(?:\.[0-9]*[1-9])?"
TOKEN = re.compile(rf" [-+] | [<>]=? |, |[0-9.]+|{NAME}|.", re.DOTALL)
FUNCTIONS = dict.fromkeys(("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh"), 1) | {"min": 2, "max": 2}
LONGEST_FORMULA = 10_000  # characters
ALL_FORMULAS = 100_000  # characters


class Tree(NamedTuple):
    """An operator or function and its arguments. A leaf has none, and its `op` is a name or a decimal."""

    op: str
    args: tuple["Tree", ...] = ()
    height: int = 1


@dataclass(frozen=True)
class Statement:
    variables: list[str]
    parameters: dict[str, tuple[Fraction, Fraction]]
    definitions: dict[str, Tree]
    map: list[Tree]
    resolution: Fraction
    period: int
    points: list[list[Tree]]
    text: dict[str, Any]  # all of the above as written, but for quotients: see `in_lowest_terms`


class Claim(NamedTuple):
    statement: Statement
    gives_resolution: bool
    gives_period: bool
    region: dict[int, tuple[Fraction, Fraction]] | None = None  # by axis. It is not claimed, but may earn a note
    sharp: bool = False  # if so, its resolution is compared with the sharp bound, once that is known


def decimal(text: str) -> Fraction:
    check_limit(len(text), 1000, "characters in a decimal")
    require(bool(re.fullmatch(DECIMAL, text)), "statement", f"{text[:40]!a} is not a decimal in canonical form")
    return Fraction(text)


def number(text: str) -> Fraction:
    above, slash, below = text.removeprefix("-").partition("/")
    divisor = decimal(below) if slash else 1
    require(divisor != 0, "statement", f"{text[:40]!a} divides by 0")
    return (-1 if text.startswith("-") else 1) * decimal(above) / divisor


def in_lowest_terms(text: str) -> str:
    """A number as it is shown: 0.00001/0.000001 would read as small."""
    return str(number(text)) if "/" in text else text


def integer_exponent(tree: Tree) -> int | None:
    """The exponent of an integer power, or None if this exponent makes a real power."""
    sign, leaf = (-1, tree.args[0]) if tree.op == "-" and len(tree.args) == 1 else (1, tree)
    return sign * int(leaf.op) if leaf.op.isdigit() else None


class Parser:
    """One method for each rule of the grammar. `above` counts the signs and powers that are open around it."""

    def __init__(self, text: str, names: Collection[str], where: str) -> None:
        check_limit(len(text), LONGEST_FORMULA, f"characters in {where}")
        self.tokens = ["", *reversed(TOKEN.findall(text))]  # the next token is the last; "" is the end
        self.names, self.where, self.parentheses = names, where, 0

    def formula(self) -> Tree:
        tree = self.sum(0)
        self.expect("")
        return tree

    def expect(self, token: str) -> None:
        found = self.tokens.pop()
        wanted, shown = (ascii(text[:64]) if text else "the end" for text in (token, found))
        require(found == token, "statement", f"{self.where} has {shown} where {wanted} should be")

    def node(self, op: str, *args: Tree) -> Tree:
        height = 1 + max(arg.height for arg in args)
        check_limit(height, 200, f"height of {self.where}")
        return Tree(op.strip(), args, height)

    def sum(self, above: int) -> Tree:
        tree = self.product(above)
        while self.tokens[-1] in (" + ", " - "):
            tree = self.node(self.tokens.pop(), tree, self.product(above))
        return tree

    def product(self, above: int) -> Tree:
        tree = self.signed(above)
        while self.tokens[-1] in ("*", "/"):
            tree = self.node(self.tokens.pop(), tree, self.signed(above))
        return tree

    def signed(self, above: int) -> Tree:
        check_limit(above + 1, 200, f"height of {self.where}")
        if self.tokens[-1] == "-":
            return self.node(self.tokens.pop(), self.signed(above + 1))
        tree = self.atom(above)
        if self.tokens[-1] == "^":
            tree = self.node(self.tokens.pop(), tree, self.signed(above + 1))
            check_limit(abs(integer_exponent(tree.args[1]) or 0), 1000, f"an integer exponent in {self.where}")
        return tree

    def atom(self, above: int) -> Tree:
        if self.tokens[-1] == "(":
            return self.arguments(1, above)[0]
        token = self.tokens.pop()
        if token in FUNCTIONS:
            return self.node(token, *self.arguments(FUNCTIONS[token], above))
        if re.match("[0-9.]", token):
            decimal(token)
        elif token != "pi":
            check_limit(len(token), 64, f"characters in a name in {self.where}")
            shown = ascii(token) if token else "the end"
            require(token in self.names, "statement", f"{self.where} has {shown} where a value in scope should be")
        return Tree(token)

    def arguments(self, count: int, above: int, first: Callable[[int], Tree] | None = None) -> list[Tree]:
        """Sums, between parentheses. The first may follow another rule."""
        self.parentheses += 1
        check_limit(self.parentheses, 50, f"open parentheses in {self.where}")
        self.expect("(")
        trees = [(first or self.sum)(above)]
        while len(trees) < count:
            self.expect(", ")
            trees.append(self.sum(above))
        self.expect(")")
        self.parentheses -= 1
        return trees


def leaves(tree: Tree) -> set[str]:
    return set().union(*map(leaves, tree.args)) if tree.args else {tree.op}


def check_counts(d: int, parameters: Sized, definitions: Sized, points: Sized) -> None:
    check_limit(d, 16, "dimensions")
    for what, entries in (("parameters", parameters), ("definitions", definitions), ("points", points)):
        check_limit(len(entries), 100, what)


def check_statement(text: dict[str, Any], parser: type[Parser] = Parser) -> Statement:
    """Parse a statement, given with the types of `reader.STATEMENT`."""
    variables, d = text["variables"], len(text["variables"])
    check_counts(d, text["parameters"], text["definitions"], text["points"])
    for row in (text["map"], *text["points"]):
        require(len(row) == d >= 1, "statement", f"the map or a point has {len(row)} formulas for {d} variables")
    rows = [text["map"], *text["points"], [formula for _, formula in text["definitions"]]]
    check_limit(sum(len(formula) for row in rows for formula in row), ALL_FORMULAS, "characters in all formulas")
    names = variables + [entry[0] for entry in text["parameters"] + text["definitions"]]
    for name in names:
        check_limit(len(name), 64, "characters in a name")
        require(bool(re.fullmatch(NAME, name)), "statement", f"{name!a} is not a name")
        require([*names, *FUNCTIONS, "pi"].count(name) == 1, "statement", f"the name {name} has two meanings")

    parameters = {name: (number(low), number(high)) for name, low, high in text["parameters"]}
    for name, (low, high) in parameters.items():
        require(low <= high, "statement", f"the range of {name} is reversed: {low} is above {high}")
    scope, varying, definitions = {*variables, *parameters}, set(variables), {}
    for name, formula in text["definitions"]:
        definitions[name] = parser(formula, scope, f"the definition of {name}").formula()
        scope.add(name)
        if leaves(definitions[name]) & varying:
            varying.add(name)
    components = [parser(formula, scope, f"component {i}").formula() for i, formula in enumerate(text["map"])]
    points = [
        [parser(formula, scope - varying, f"point {i}").formula() for formula in point]
        for i, point in enumerate(text["points"])
    ]
    resolution, period = number(text["resolution"]), text["period"]
    require(resolution > 0, "statement", f"the resolution {text['resolution']} is not positive")
    require(period >= 1, "statement", f"the period {period} is not positive")
    check_limit(period, 2**48, "the period")
    ranges = [[name, *map(in_lowest_terms, ends)] for name, *ends in text["parameters"]]
    text = text | {"resolution": in_lowest_terms(text["resolution"]), "parameters": ranges}
    return Statement(variables, parameters, definitions, components, resolution, period, points, text)


def check_claim(proved: Statement, claim: Claim) -> None:
    """Require that the certificate's statement implies the claim, but for what `sharp.check_sharp_claim` compares."""
    wanted = claim.statement

    def agree(holds: bool, key: str) -> None:
        require(holds, "claim", f"{key}: the certificate has {proved.text[key]}, but the claim has {wanted.text[key]}")

    agree(proved.variables == wanted.variables, "variables")
    agree(proved.parameters.keys() == wanted.parameters.keys(), "parameters")
    agree(proved.definitions == wanted.definitions, "definitions")
    agree(proved.map == wanted.map, "map")
    for name, (low, high) in wanted.parameters.items():
        agree(proved.parameters[name][0] <= low and high <= proved.parameters[name][1], "parameters")
    agree(not claim.gives_resolution or claim.sharp or proved.resolution <= wanted.resolution, "resolution")
    agree(not claim.gives_period or proved.period == wanted.period, "period")
    agree(all(point in proved.points for point in wanted.points), "points")
