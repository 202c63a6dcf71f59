"""Random formulas of version 2, in the parameters a, n and p."""

from soundness import builder

PIECES = ["floor({})", "ceil({})", "sign({})", "mod({}, 1)", "mod({}, 2)", "mod({}, {})", "sign({} - {})"]
PLAIN = ["-{}", "abs({})", "{} + {}", "{} - {}", "{}*{}", "{}/2", "min({}, {})", "{}^2", "{}^n"]
FURTHER = ["sqrt({})", "1/{}", "{}^0.5", "cbrt({})", "erf({})", "atan2({}, {})", "hypot({}, {})", "asin({}/4)"]
RELATIONS = ["<", "<=", ">", ">="]
LENGTHS = [None, None, "1", "1", "0.75", "pi/3", "p"]


def formula(rng, seen, depth):
    """Its parts are often ones `seen` before, so that decisions recur and cuts have something to touch."""
    if depth == 0 or rng.random() < 1 / 6:
        return rng.choice(seen)
    if rng.random() < 1 / 3:
        u, v = (formula(rng, seen, rng.randrange(depth)) for _ in range(2))
        near = [*seen, u, u, v, f"({u} - {v})", f"({v} - {u})"]
        then, otherwise = (formula(rng, near, depth - 1) for _ in range(2))
        text = f"where({u} {rng.choice(RELATIONS)} {v}, {then}, {otherwise})"
    else:
        template = rng.choice(rng.choice([PIECES, PIECES, PLAIN, PLAIN, FURTHER]))
        text = f"({template.format(*(formula(rng, seen, depth - 1) for _ in range(template.count('{}'))))})"
    if len(text) < 40:
        seen.append(text)
    return text


def component(rng, names, length):
    """Of a line, it is small; of an angle, it may go round, and jump by turns."""
    seen = [*names, "a", "0.5", "0"]
    text = f"{rng.choice(['0.1', '0.125'])}*{formula(rng, seen, 2)} + {rng.choice(['0', '0.25', '0.4'])}"
    if length is None:
        return f"{text} - {rng.choice(names)}/2"
    turns = rng.choice(["0", "-3", "floor(2*x)", f"sign({rng.choice(names)} - 0.5)"])
    return f"mod({rng.choice(['0', '1', '-1', '2', '0.25'])}*{rng.choice(names)} + {text} + {turns}*{length}, {length})"


def statement(rng, names):
    formulas = [component(rng, names, rng.choice(LENGTHS)) for _ in names]
    parameters = [["a", *rng.choice([["0.5", "0.5"], ["0.4", "0.6"]])], ["n", "2", "2"], ["p", "4/3", "4/3"]]
    return builder.statement(formulas, parameters=parameters)
