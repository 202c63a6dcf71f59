"""From a system to the text of a certificate's statement, and back."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from finres.errors import UsageError
from finres.frc.header import Statement
from finres.frc.reader import Reader
from finres.runtime.messages import shortened
from finres.systems.formula import show
from finres.systems.number import show_number
from finres.systems.system import System, angles_of, make_system
from finres.systems.tokens import LETTERS

_NAME = re.compile(f"[{LETTERS}][{LETTERS}0-9]{{0,63}}")
_FORMULA = re.compile(f"[-+*/^(),.<=> 0-9{LETTERS}]{{1,10000}}")
_DECIMAL = r"(?:0|[1-9][0-9]{0,999})(?:\.[0-9]{0,999}[1-9])?"
_NUMBER = re.compile(f"(-?{_DECIMAL})(?:/({_DECIMAL}))?")
_MAX_FORMULA_CHARACTERS = 100_000


def make_statement(system: System, resolution: Fraction, period: int) -> Statement:
    return Statement(
        name=system.name,
        variables=list(system.variables),
        parameters=[[name, *map(show_number, ends)] for name, ends in system.parameters.items()],
        definitions=[[name, show(formula)] for name, formula in system.definitions.items()],
        map=[show(formula) for formula in system.map],
        resolution=show_number(resolution),
        period=period,
        points=[[show(formula) for formula in point] for point in system.contains],
    )


def read_resolution(reader: Reader) -> Fraction:
    """Return the statement's ε. Raises DamagedCertificateError unless it is a positive number."""
    resolution = _number(reader, reader.header.statement.resolution)
    if resolution <= 0:
        raise reader.damaged("the resolution is not positive")
    return resolution


def read_system(reader: Reader) -> System:
    """The statement as a system. Its names and formulas are safe to print; its `name` is any text at all."""
    statement = reader.header.statement
    names = statement.variables + [entry[0] for entry in statement.parameters + statement.definitions]
    formulas = list(chain(statement.map, (text for _, text in statement.definitions), *statement.points))
    if len(set(names)) < len(names) or not all(map(_NAME.fullmatch, names)):
        raise reader.damaged("the statement has a name that is malformed or repeated")
    if sum(map(len, formulas)) > _MAX_FORMULA_CHARACTERS or not all(map(_FORMULA.fullmatch, formulas)):
        raise reader.damaged("the statement has a formula that is malformed or too long")
    ranges = {name: (_number(reader, low), _number(reader, high)) for name, low, high in statement.parameters}
    try:
        system = make_system(
            variables=statement.variables,
            map=statement.map,
            parameters=ranges,
            definitions={name: text for name, text in statement.definitions},
            contains=statement.points,
        )
    except UsageError as error:
        raise reader.damaged(f"its statement is unusable: {shortened(str(error).splitlines()[0], 200)}") from None
    if list(angles_of(system)) != [axis for axis, turn in enumerate(reader.turns) if turn]:
        raise reader.damaged("the axes that are circles are not those of the statement's angles")
    return replace(system, name=statement.name, resolution=read_resolution(reader), period=statement.period)


def _number(reader: Reader, text: str) -> Fraction:
    match = _NUMBER.fullmatch(text)
    if not match or match[2] == "0":
        raise reader.damaged(f"the statement has a malformed number: {shortened(text, 40)}")
    return Fraction(match[1]) / Fraction(match[2] or 1)
