"""Enclosures of formulas in pieces: format.md, Pieces.

A *case* gives each step a value: an interval, or the Undefined that it met. At each point of the box, and for each
parameter value, some case holds the true values of all those steps for which it has an interval.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from mpmath.libmp.libmpf import from_int, mpf_le, mpf_sign

from . import functions
from .arithmetic import OPERATIONS, Interval, Undefined, from_units, to_units
from .enclosure import Operation, Routine, Step, needed_steps, on_box
from .errors import Ints

MOST_CASES = 256
Case = dict[int, Any]  # by the number of the step
Plan = list[tuple[int, Operation, tuple[int, ...], bool]]  # number, operation, arguments, and whether it is a decision


def is_decision(step: Step) -> bool:
    return step.op == "apply" and step.data[0] in (functions.compare, functions.floor)


def choose(sign: Any, less: Any, equal: Any, greater: Any) -> Any:
    """The branch for a sign, which in a case is one number. The other branches may be undefined."""
    return sign if isinstance(sign, Undefined) else (less, equal, greater)[mpf_sign(sign[0]) + 1]


def attempt(function: Operation, *arguments: Any) -> Any:
    """An operation's result; or the Undefined that it raises, or that is among its arguments."""
    for argument in arguments:
        if isinstance(argument, Undefined):
            return argument
    try:
        return function(*arguments)
    except Undefined as error:
        return error


def operations_of(routine: Routine) -> dict[int, Operation]:
    """By step. They remember their last results, which other cases, groups and boxes will ask for again."""
    return {
        n: choose
        if step.data == (choose,)
        else lru_cache(4096)(partial(attempt, partial(OPERATIONS[step.op], *step.data)))
        for n, step in routine.steps.items()
    }


def plan_for(routine: Routine, operations: dict[int, Operation], last: int) -> Plan:
    return [(n, operations[n], step.args, is_decision(step)) for n, step in needed_steps(routine.steps, [last]).items()]


def outcomes(value: Any) -> list[Any]:
    """A decision's interval of whole numbers, cut into single numbers if it has at most three."""
    if isinstance(value, Undefined) or value[0] == value[1]:
        return [value]
    first, last = ((end, end) for end in value)
    if not mpf_le(functions.subtract(last, first)[1], from_int(2)):
        return [value]
    return list(dict.fromkeys([first, functions.add(first, functions.ONE), last]))


def values_of(plan: Plan, variables: Case, last: int) -> list[Interval]:
    """The value of the last step in each case. It must be defined in all of them."""
    cases = [dict(variables)]
    for number, operation, arguments, decides in plan:
        for case in cases:
            case[number] = operation(*[case[argument] for argument in arguments])
        if decides:
            for case in list(cases):
                case[number], *others = outcomes(case[number])
                cases += [case | {number: outcome} for outcome in others]
            if len(cases) > MOST_CASES:
                raise Undefined(f"more than {MOST_CASES} cases")
    for case in cases:
        if isinstance(case[last], Undefined):
            raise case[last]
    return [case[last] for case in cases]


def hull(intervals: Sequence[Sequence[int]], turn: int, groups: int) -> tuple[int, int]:
    """In units. On a circle, each is first moved by whole turns to start within half a turn of the first."""
    shifts = [(intervals[0][0] - low + turn // 2) // turn * turn if turn else 0 for low, _ in intervals]
    low = min(low + shift for (low, _), shift in zip(intervals, shifts, strict=True))
    high = max(high + shift for (_, high), shift in zip(intervals, shifts, strict=True))
    if max(-low, high) * groups > 2**62:
        raise Undefined("a value that is too large for the units")
    return low, high


def enclose_group(plan: Plan, variables: Case, last: int, scale: int, groups: int, turn: int) -> tuple[int, int]:
    return hull([to_units(scale, groups, value) for value in values_of(plan, variables, last)], turn, groups)


def enclose_by_cases(turns: Sequence[int], routine: Routine, scale: int, d: int, ends: Ints) -> Ints:
    """As `enclosure.enclose`. Each group has cases of its own."""
    operations = operations_of(routine)
    plans = [plan_for(routine, operations, last) for _, last, _ in routine.outputs]
    result = np.zeros((len(ends), d, 2), np.int64)
    for box, sides in enumerate(ends.tolist()):
        variables = {axis: from_units(scale, *side) for axis, side in zip(routine.axes, sides, strict=True)}
        for plan, (i, last, groups) in zip(plans, routine.outputs, strict=True):
            result[box, i] = on_box(box, enclose_group, plan, variables, last, scale, groups, turns[i])
    return result
