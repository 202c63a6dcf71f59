"""A certificate's statement as a theorem, in plain text and in LaTeX."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from finres.frc.extent import BoundingBox
from finres.systems.decimals import outward_decimals
from finres.systems.formula import Call, Formula, Name, Number, show
from finres.systems.number import show_number
from finres.systems.system import System

_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau upsilon varphi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = zip("αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True)
_LATEX_LETTERS = {ord(letter): rf"{{\{name}}}" for letter, name in _GREEK} | {ord("_"): r"\_"}
_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)  # how tightly a formula binds


def latex_formula(formula: Formula, binding: int = _SUM) -> str:
    """A formula for LaTeX's math mode, in parentheses unless it binds at least as tightly as `binding`."""
    text, own = _latex(formula)
    return text if own >= binding else rf"\left({text}\right)"


def _latex(formula: Formula) -> tuple[str, int]:
    match formula:
        case Number(value):
            return show_number(value), _ATOM
        case Name(name):
            letters = name.translate(_LATEX_LETTERS)
            return (letters if len(name) == 1 else rf"\mathit{{{letters}}}"), _ATOM
        case Call("+" | "-" as sign, (left, right)):
            return f"{latex_formula(left)} {sign} {_operand(right, _PRODUCT)}", _SUM
        case Call("*", (left, right)):
            return rf"{latex_formula(left, _PRODUCT)} \cdot {_operand(right, _POWER)}", _PRODUCT
        case Call("/", (left, right)):
            return rf"\frac{{{latex_formula(left)}}}{{{latex_formula(right)}}}", _POWER
        case Call("^", (base, exponent)):
            return f"{latex_formula(base, _ATOM)}^{{{latex_formula(exponent)}}}", _POWER
        case Call("neg", (argument,)):
            return f"-{latex_formula(argument, _POWER)}", _SIGNED
        case Call("pi", ()):
            return r"\pi", _ATOM
        case Call("abs", (argument,)):
            return rf"\left|{latex_formula(argument)}\right|", _ATOM
        case Call("sqrt", (argument,)):
            return rf"\sqrt{{{latex_formula(argument)}}}", _POWER
    function = "arctan" if formula.operation == "atan" else formula.operation
    return rf"\{function}\left({', '.join(map(latex_formula, formula.arguments))}\right)", _POWER


def _operand(formula: Formula, binding: int) -> str:
    """As `latex_formula`, but a minus sign never follows an operator directly."""
    text = latex_formula(formula, binding)
    return rf"\left({text}\right)" if text.startswith("-") else text


@dataclass(frozen=True)
class _Notation:
    """How a theorem is written. The strings are templates for `str.format`."""

    formula: Callable[[Formula], str]
    inline: str
    displayed: str
    brackets: str
    member: str
    space: str
    thousands: str

    def row(self, formulas: Iterable[Formula]) -> str:
        return self.brackets.format(", ".join(map(self.formula, formulas)))


_PLAIN = _Notation(show, "{}", "    {}", "({})", "in", "R^{}", ",")
_LATEX = _Notation(latex_formula, "${}$", r"\[ {} \]", r"\left({}\right)", r"\in", r"\mathbb{{R}}^{{{}}}", "{,}")


def plain_theorem(system: System, resolution: Fraction, boxes: int, bounds: BoundingBox) -> str:
    """What a verified certificate of this statement proves, with formulas as the certificate writes them."""
    return _theorem(system, resolution, boxes, bounds, _PLAIN)


def latex_theorem(system: System, resolution: Fraction, boxes: int, bounds: BoundingBox) -> str:
    """The same, as a `theorem` environment. It needs the packages amsthm and amssymb."""
    return f"\\begin{{theorem}}\n{_theorem(system, resolution, boxes, bounds, _LATEX)}\n\\end{{theorem}}"


def _theorem(system: System, resolution: Fraction, boxes: int, bounds: BoundingBox, notation: _Notation) -> str:
    written, inline, displayed = notation.formula, notation.inline.format, notation.displayed.format
    taken = {*system.variables, *system.parameters, *system.definitions}
    f, cover = (letter + "'" * (letter in taken) for letter in "fX")
    lines = [
        f"Let {inline(f)} be the map",
        displayed(f"{f}{notation.row(map(Name, system.variables))} = {notation.row(system.map)}"),
    ]
    if system.definitions:
        lines.append("where")
        lines += [
            displayed(f"{written(Name(name))} = {written(formula)}") for name, formula in system.definitions.items()
        ]
    f, cover = inline(f), inline(cover)
    count = inline(f"{boxes:,}".replace(",", notation.thousands))
    space = inline(notation.space.format(len(system.variables)))
    noun = "box" if boxes == 1 else "boxes"
    lines.append(f"There is one open set {cover} in {space}, a union of {count} bounded open {noun}, such that")
    if system.parameters:
        lines[-1] += " whenever"
    for name, (low, high) in system.parameters.items():
        ends = f"[{show_number(low)}, {show_number(high)}]"
        values = f"= {show_number(low)}" if low == high else f"{notation.member} {ends}"
        lines.append(displayed(f"{written(Name(name))} {values}"))
    lines.append(f"the map {f} is defined on the closure of {cover} and sends it into {cover},")
    kind = "mixing" if system.period == 1 else "transitive"
    lines.append(f"and {f} on {cover} is {kind} at all resolutions {inline(f'> {show_number(resolution)}')}.")
    if system.period != 1:
        lines.append(f"The set {cover} splits into {inline(system.period)} disjoint open pieces that {f} permutes.")
    if system.contains:
        lines.append(f"The set {cover} contains the point{'s' * (len(system.contains) > 1)}")
        lines += [displayed(notation.row(point)) for point in system.contains]
    lines.append(f"On {cover}, the variables satisfy")
    for name, side in zip(system.variables, bounds, strict=True):
        lines.append(displayed(f"{written(Name(name))} {notation.member} [{', '.join(outward_decimals(*side))}]"))
    return "\n".join(lines)
