"""The enclosures of version 2, naively: cases, cuts, the further functions and whole exponents.

With `lossy`, each constant and each operation is widened by all that rule 1 allows. That can add cases.
And a decision whose operands a cut has touched counts as a new one.
"""

import math
from fractions import Fraction

from soundness import exact

ZERO, LOSS, MOST_CASES = Fraction(0), Fraction(1, 2**64), 256
LOSSLESS = {"neg", "abs", "min", "max"}
ABSOLUTE = {"log", "sin", "cos", "cot", "A"}
RANGES = dict.fromkeys(["sin", "cos", "tanh", "erf"], (-1, 1)) | {"cosh": (1, math.inf), "A": (0, math.inf)}
DECIDING = {"floor", "ceil", "sign", "mod", "where", "atan2"}
HOLDS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}  # for these signs of the left side minus the right


def opened(tree, definitions):
    if isinstance(tree, tuple):
        return (tree[0], *(opened(operand, definitions) for operand in tree[1:]))
    return opened(definitions[tree], definitions) if tree in definitions else tree


def has_decision(tree):
    """For a tree whose definitions are opened."""
    return isinstance(tree, tuple) and (tree[0] in DECIDING or any(map(has_decision, tree[1:])))


def whole_exponent(tree, statement):
    """The exponent as an int if it is whole, else None."""
    match opened(tree, statement.definitions):
        case Fraction() as value:
            pass
        case str(name) if name in statement.parameters and len(set(statement.parameters[name])) == 1:
            value = statement.parameters[name][0]
        case ("+" | "-" | "*" | "neg" as operation, *operands):
            parts = [whole_exponent(operand, statement) for operand in operands]
            if None in parts:
                return None
            value = exact.apply(operation, *((part, part) for part in parts))[0]
        case _:
            return None
    return int(value) if value.denominator == 1 and abs(value) <= 1000 else None


def widened(interval, operation=None):
    """By all that rule 1 allows."""
    if operation in LOSSLESS:
        return interval
    (low, high), (least, most) = interval, RANGES.get(operation, (-math.inf, math.inf))
    more = operation in ABSOLUTE
    return Fraction(max(low - (abs(low) + more) * LOSS, least)), Fraction(min(high + (abs(high) + more) * LOSS, most))


def is_double(value):
    return abs(value) < 2**1023 and Fraction(float(value)) == value


def _holds_any(tree, subtrees):
    return tree in subtrees or (isinstance(tree, tuple) and any(_holds_any(part, subtrees) for part in tree[1:]))


def sign(value):
    return (value > 0) - (value < 0)


def _at_most(interval, bound):
    return min(interval[0], bound), min(interval[1], bound)


def _at_least(interval, bound):
    return max(interval[0], bound), max(interval[1], bound)


class _Split(Exception):
    """The arguments are a decision, and the integers that its enclosure holds."""


class Case:
    """`decided` has this case's value for each decision that has split. A cut is (tree, function, bound)."""

    def __init__(self, statement, ranges, decided, lossy):
        self.statement, self.ranges, self.decided, self.lossy = statement, ranges, decided, lossy

    def opened(self, tree):
        return opened(tree, self.statement.definitions)

    def lose(self, interval, operation=None):
        if self.lossy and max(-interval[0], interval[1]) >= 2**1023:
            raise exact.Undefined("a huge value")
        return widened(interval, operation) if self.lossy else interval

    def constant(self, interval):
        return self.lose(interval) if self.lossy and not all(map(is_double, interval)) else interval

    def apply(self, operation, *operands):
        return self.lose(exact.apply(operation, *operands), operation)

    def decide(self, decision, low, high):
        if decision in self.decided:
            low = high = self.decided[decision]
        elif 1 <= high - low <= 2:
            raise _Split(decision, range(low, high + 1))
        return Fraction(low), Fraction(high)

    def touching(self, trees, cuts):
        """What sets a decision on these operands apart from the same one elsewhere."""
        subtrees = [subtree for subtree, _, _ in cuts]
        return tuple(cuts) if self.lossy and any(_holds_any(tree, subtrees) for tree in trees) else ()

    def floor(self, tree, interval, mark):
        return self.decide(("floor", self.opened(tree), mark), *map(math.floor, interval))

    def compare(self, u, v, difference, mark):
        """The sign of u - v."""
        u, v = self.opened(u), self.opened(v)
        if ("sign", u, v, mark) not in self.decided and ("sign", v, u, mark) in self.decided:
            return -self.decided["sign", v, u, mark]
        return self.decide(("sign", u, v, mark), *map(sign, difference))[0]

    def where(self, comparison, then, otherwise, cuts):
        relation, u, v = comparison
        left, right = self.enclose(u, cuts), self.enclose(v, cuts)
        holds = self.compare(u, v, exact.apply("-", left, right), self.touching((u, v), cuts)) in HOLDS[relation]
        if holds != relation.startswith("<"):
            u, v, left, right = v, u, right, left
        more = [(u, _at_most, right[1]), (v, _at_least, left[0])]
        more += [(("-", u, v), _at_most, ZERO), (("-", v, u), _at_least, ZERO)]
        return self.enclose(then if holds else otherwise, [*cuts, *more])

    def power(self, base, exponent, tree):
        if (n := whole_exponent(tree, self.statement)) is not None:
            result = self.lose(exact.power(base, abs(n)))
            return result if n >= 0 else self.apply("/", (Fraction(1), Fraction(1)), result)
        if base[0] == 0 < exponent[0]:
            return ZERO, self.power((base[1], base[1]), exponent, tree)[1] if base[1] else ZERO
        return self.apply("exp", self.apply("*", exponent, self.apply("log", base)))

    def atan2(self, tree, v, u, mark):
        if v[0] <= 0 <= v[1] and u[0] <= 0 <= u[1]:
            raise exact.Undefined("atan2")
        below = self.compare(tree, ZERO, v, mark) < 0
        v = _at_least(exact.apply("neg", v) if below else v, ZERO)
        result = self.lose(exact.hull(exact.angle(y, x) for y in v for x in u), "A")
        return exact.apply("neg", result) if below else result

    def mod(self, trees, u, p, mark):
        if p[0] <= 0:
            raise exact.Undefined("mod")
        quotient = (trees[0], u) if trees[1] == 1 else (("/", *trees), self.apply("/", u, p))
        whole = self.floor(*quotient, mark)
        return exact.apply("min", _at_least(self.apply("-", u, self.apply("*", p, whole)), ZERO), p)

    def operate(self, operation, trees, mark, u, v=None):
        match operation:
            case "^":
                return self.power(u, v, trees[1])
            case "sec":
                return self.apply("/", (Fraction(1), Fraction(1)), self.apply("cos", u))
            case "log10" | "log2":
                return self.apply("/", self.apply("log", u), self.apply("log", (Fraction(operation[3:]),) * 2))
            case "hypot":
                return self.apply("sqrt", self.apply("+", self.lose(exact.power(u, 2)), self.lose(exact.power(v, 2))))
            case "floor":
                return self.floor(trees[0], u, mark)
            case "ceil":
                return exact.apply("neg", self.floor(("neg", trees[0]), exact.apply("neg", u), mark))
            case "sign":
                tree = self.opened(trees[0])
                pair = tree[1:] if isinstance(tree, tuple) and tree[0] == "-" else (tree, ZERO)
                return (Fraction(self.compare(*pair, u, mark)),) * 2
            case "mod":
                return self.mod(trees, u, v, mark)
            case "atan2":
                return self.atan2(trees[0], u, v, mark)
        return self.apply(operation, u, v)

    def enclose(self, tree, cuts):
        match tree:
            case Fraction():
                result = self.constant((tree, tree))
            case str() if tree in self.statement.definitions:
                result = self.enclose(self.statement.definitions[tree], [])
            case str():
                result = self.ranges[tree] if tree in self.statement.variables else self.constant(self.ranges[tree])
            case ("pi",):
                result = self.lose((exact.PI, exact.PI))
            case ("where", *operands):
                result = self.where(*operands, cuts)
            case (operation, *operands):
                values = [self.enclose(operand, cuts) for operand in operands]
                result = self.operate(operation, operands, self.touching(operands, cuts), *values)
        for subtree, cut, bound in cuts:
            if subtree == tree:
                result = cut(result, bound)
        return result


def cases(tree, statement, ranges, lossy=False):
    """The enclosure in each case, given the `ranges` of the variables and parameters. Raises exact.Undefined."""
    return [interval for (interval,) in shared_cases([tree], statement, ranges, lossy)]


def shared_cases(trees, statement, ranges, lossy=False):
    """Likewise for several trees that share their cases: in each case, a list of enclosures."""
    found, waiting = [], [{}]
    while waiting:
        decided = waiting.pop()
        try:
            found.append([Case(statement, ranges, decided, lossy).enclose(tree, []) for tree in trees])
        except _Split as split:
            decision, values = split.args
            waiting += [decided | {decision: value} for value in values]
        if lossy and len(found) > MOST_CASES:
            raise exact.Undefined("too many cases")
    return found
