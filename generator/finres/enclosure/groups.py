"""A component of the map, split into groups of terms by the variables that they involve."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from finres.systems.formula import Call, Formula, calls, names
from finres.systems.vocabulary import DECIDING


class Group(NamedTuple):
    formula: Formula
    may_jump: bool  # whether it has a decision


def groups(
    formula: Formula, variables: Sequence[str], definitions: Mapping[str, Formula]
) -> dict[tuple[int, ...], Group]:
    """The groups of a component (docs/format.md, Enclosures, rule 2), keyed by the sorted indices of their variables.

    A group's formula is the component with all other terms struck out, so it is no taller. Those that have a
    decision are added into one.
    """
    involved = {name: {index} for index, name in enumerate(variables)}

    def indices(term: Formula) -> set[int]:
        return {index for name in names(term) for index in involved.get(name, ())}

    def split(part: Formula) -> dict[tuple[int, ...], Formula]:
        match part:
            case Call("neg", (inner,)):
                return {key: Call("neg", (group,)) for key, group in split(inner).items()}
            case Call("+" | "-" as sign, (left, right)):
                found = split(left)
                for key, group in split(right).items():
                    if key in found:
                        found[key] = Call(sign, (found[key], group))
                    else:
                        found[key] = group if sign == "+" else Call("neg", (group,))
                return found
        return {tuple(sorted(indices(part))): part}

    def decides(part: Formula) -> bool:
        return any(call.operation in DECIDING for call in calls([part])) or not deciding.isdisjoint(names(part))

    deciding: set[str] = set()
    for name, definition in definitions.items():
        involved[name] = indices(definition)
        if decides(definition):
            deciding.add(name)
    parts = split(formula)
    jumping = [key for key, part in parts.items() if decides(part)]
    union = tuple(sorted(set().union(*jumping)))
    merged = [parts.pop(key) for key in dict.fromkeys([*jumping, union]) if jumping and key in parts]
    result = {key: Group(part, False) for key, part in parts.items()}
    if merged:
        result[union] = Group(reduce(lambda u, v: Call("+", (u, v)), merged), True)
    return result
