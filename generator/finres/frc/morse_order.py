"""The order of the sets of a Morse decomposition, by its fewest arrows."""

from collections.abc import Sequence

from finres.frc.morse_header import EXIT
from finres.frc.morse_summary import MorseSet


def direct_successors(sets: Sequence[MorseSet]) -> list[list[int]]:
    """For each set, list the sets that it reaches through no other: the transitive reduction of `reaches`.

    A list ends in EXIT, which is -1, if the set may exit and none of those that it reaches may.
    """
    masks = [sum(1 << other for other in each.reaches) for each in sets]
    successors = []
    for number, each in enumerate(sets):
        # A certificate may overstate its reaches, so that two sets reach each other. Neither stands in for the other.
        below = [other for other in each.reaches if not masks[other] >> number & 1]
        indirect = 0
        for other in below:
            indirect |= masks[other]
        direct = [other for other in each.reaches if not indirect >> other & 1]
        if each.may_leave and not any(sets[other].may_leave for other in below):
            direct.append(EXIT)
        successors.append(direct)
    return successors
