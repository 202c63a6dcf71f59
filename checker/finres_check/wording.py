"""Statements in words. Only text that `check_statement` has accepted comes here, and never the certificate's name."""

from .statement import Claim, Statement


def system_lines(statement: Statement) -> list[str]:
    text = statement.text
    lines = [f"  f({', '.join(statement.variables)}) = ({', '.join(text['map'])})"]
    lines += [f"  where {name} = {formula}" for name, formula in text["definitions"]]
    for name, low, high in text["parameters"]:
        lines.append(f"  with {name} = {low}" if low == high else f"  for every {name} in [{low}, {high}]")
    return lines


def point_lines(statement: Statement) -> list[str]:
    return [f"  X contains the point ({', '.join(point)})" for point in statement.text["points"]]


def describe(statement: Statement, boxes: int) -> str:
    """What a verified certificate proves."""
    resolutions, g = f"at all resolutions > {statement.text['resolution']}", statement.period
    lines = ["For the map", *system_lines(statement)]
    lines.append(f"there is one open set X, a union of {boxes:,} {'box' if boxes == 1 else 'boxes'}, such that")
    lines += ["  f maps the closure of X into X", *point_lines(statement)]
    if g == 1:
        lines.append(f"  f on X is transitive and mixing (period 1) {resolutions}")
    else:
        lines.append(f"  f on X is transitive {resolutions}")
        lines.append(f"  X splits into {g} disjoint open pieces that f permutes (period {g})")
        lines.append("This does not say that coarser covers fail to mix.")
    return "\n".join(lines)


def describe_claim(claim: Claim) -> str:
    """What the claim file was read to ask for."""
    statement = claim.statement
    lines = [*system_lines(statement), *point_lines(statement)]
    lines.append(
        f"  resolution {statement.text['resolution']} or finer" if claim.gives_resolution else "  any resolution"
    )
    lines.append(f"  period {statement.period}" if claim.gives_period else "  any period")
    return "\n".join(lines)
