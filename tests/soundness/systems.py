"""Small random systems, from a seeded random.Random."""

import re
from fractions import Fraction

from soundness import builder
from soundness.scenes import decimal

UNARY = ["-{}", "abs({})", "{}^2", "{}^3", "sin({})", "cos({})", "atan({})", "tanh({})", "exp({} - 1)", "tan({}/2)"]
UNARY += ["sqrt(2 + {})/2", "log(2 + {})", "1/(2 + {})", "(2 + {})^-2", "(2 + {})^0.5/2"]
BINARY = ["{}*{}", "({} + {})/2", "({} - {})/2", "min({}, {})", "max({}, {})", "{}/(2 + {})"]
ALGEBRAIC = [template for template in UNARY if not re.search("sin|cos|tan|exp|log|0.5", template)]


def term(rng, names, depth, algebraic=False):
    """A formula that is of moderate size where the names lie in [-1, 1]. The minimal checker reads an algebraic one."""
    if depth == 0:
        return rng.choice([*names, *names, "0.3", "3/4" if algebraic else "pi/4"])
    template = rng.choice(rng.choice([ALGEBRAIC if algebraic else UNARY, BINARY]))
    arguments = (term(rng, names, rng.randrange(depth), algebraic) for _ in range(template.count("{}")))
    return template.format(*(f"({argument})" for argument in arguments))


def statement(rng, d, algebraic=False):
    """A map that mostly takes (-1, 1)^d into itself. One in four swaps two distant pieces."""
    variables = list("xyz"[:d])
    names = [*variables, "a", "t"]
    formulas = []
    for _ in variables:
        formula = decimal(Fraction(rng.randint(-3, 3), 16))
        for _ in range(rng.randint(1, 3)):
            sign, factor = rng.choice("+-"), rng.choice(["0.125", "0.2", "0.25", "0.3"])
            formula += f" {sign} {factor}*({term(rng, names, 2, algebraic)})"
        formulas.append(formula)
    if rng.random() < 1 / 4:
        formulas[0] = f"max(-0.7, min(0.7, -3*x)) + ({formulas[0]})/8"
    parameters = [["a", *rng.choice([["0.5", "0.5"], ["0.3", "0.31"], ["-1/3", "-1/4"]])]]
    definitions = [["t", term(rng, [*variables, "a"], 1, algebraic)]]
    return builder.statement(formulas, parameters=parameters, definitions=definitions)


def axis(rng, count, scale):
    """About [-1, 1] in `count` intervals of uneven widths and overlaps."""
    step = 2 ** (scale + 1) // count
    marks = [-(2**scale) + k * step + rng.randint(-step // 8, step // 8) for k in range(count + 1)]
    return [m - rng.randint(1, step // 4) for m in marks[:-1]], [m + rng.randint(1, step // 4) for m in marks[1:]]


def certificate(rng, algebraic=False):
    """An honest Cert in one to three dimensions, often with a point."""
    while True:
        d, scale = rng.randint(1, 3), rng.choice([7, 8, 20, 50])
        axes = [axis(rng, rng.randint(3, [14, 8, 5][d - 1]), scale) for _ in range(d)]
        start = [rng.randrange(len(lo)) for lo, _ in axes]
        try:
            text = statement(rng, d, algebraic)
            cert = builder.build(text, axes, start, scale=scale, shard_boxes=rng.choice([1, 3, 8, 99]))
        except builder.NoCertificate:
            continue
        if len(cert.keys) > 8 * cert.shard_boxes:
            cert.shard_boxes = len(cert.keys) // 3
        if rng.random() < 1 / 2:
            cell = cert.cell(rng.choice(cert.keys))
            centre = [Fraction(lo[k] + hi[k], 2 ** (scale + 1)) for (lo, hi), k in zip(axes, cell, strict=True)]
            cert.statement["points"], cert.point_blocks = [list(map(decimal, centre))], [[[k, 1] for k in cell]]
        return cert
