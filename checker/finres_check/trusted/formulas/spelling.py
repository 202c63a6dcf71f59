"""From a parsed formula back to its text in the grammar of format.md."""

from .parser import Formula

COMPARISON, SUM, PRODUCT, SIGNED, POWER, ATOM = range(6)  # the rules of the grammar, from the loosest
# For each operator: its spelling, its own rule, and those of its left and right operands.
INFIX = {
    **{sign: (f" {sign} ", COMPARISON, SUM, SUM) for sign in ("<", "<=", ">", ">=")},
    "+": (" + ", SUM, SUM, PRODUCT),
    "-": (" - ", SUM, SUM, PRODUCT),
    "*": ("*", PRODUCT, PRODUCT, SIGNED),
    "/": ("/", PRODUCT, PRODUCT, SIGNED),
    "^": ("^", POWER, ATOM, SIGNED),
}


def spelled(formula: Formula, rule: int = COMPARISON) -> str:
    """The text of a formula where the grammar has this rule, with no parentheses to spare."""
    if not formula.args:
        return formula.op
    if formula.op not in INFIX:
        return f"{formula.op}({', '.join(map(spelled, formula.args))})"
    if len(formula.args) == 1:
        own, text = SIGNED, "-" + spelled(formula.args[0], SIGNED)
    else:
        sign, own, left, right = INFIX[formula.op]
        text = spelled(formula.args[0], left) + sign + spelled(formula.args[1], right)
    return f"({text})" if own < rule else text
