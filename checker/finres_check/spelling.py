"""From a tree back to its text in the grammar of format.md."""

from .statement import Tree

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


def spelled(tree: Tree, rule: int = COMPARISON) -> str:
    """The text of a tree where the grammar has this rule, with no parentheses to spare."""
    if not tree.args:
        return tree.op
    if tree.op not in INFIX:
        return f"{tree.op}({', '.join(map(spelled, tree.args))})"
    if len(tree.args) == 1:
        own, text = SIGNED, "-" + spelled(tree.args[0], SIGNED)
    else:
        sign, own, left, right = INFIX[tree.op]
        text = spelled(tree.args[0], left) + sign + spelled(tree.args[1], right)
    return f"({text})" if own < rule else text
