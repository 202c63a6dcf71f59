"""What a forgery is, and where it is tried.

A forgery is a function of a scene and `by`. With `by` 0 it makes the twin, as near to the fault as can be; with `by` 1
it makes a certificate that breaks just the conditions named in its decorator. It returns a Cert, its records or bytes.
"""

import random
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from soundness import oracle
from soundness.scenes import SCENES, Scene

FORGERIES = {}  # by "kind/name"


@dataclass(frozen=True, eq=False)
class Kind:
    """What the forgeries of one file have in common."""

    name: str
    section: str | None = None  # the heading in docs/format.md of the checks that each need a forgery of this kind
    tested_elsewhere: Collection[str] = ()  # the checks of that section that have none
    reasons: Mapping[str, str] = field(default_factory=dict)  # by condition, a pattern of what the checker says
    scenes: Sequence[Scene] = tuple(SCENES)
    find_faults: Callable[[bytes], set[str]] = oracle.faults
    cost: Callable[[Scene], float] = lambda scene: 0  # the cheapest of a forgery's trials comes first, and is quick

    def forgery(self, *faults, at_target=False, escapes=False, **variants):
        """Register a forgery; or several, if `variants` gives each one's name and its further arguments."""

        def register(function):
            for variant, arguments in (variants or {"": ()}).items():
                name = f"{function.__name__}_{variant}".rstrip("_")
                self.add(name, _with_arguments(function, arguments), faults, at_target=at_target, escapes=escapes)
            return function

        return register

    def add(self, name, make, faults, **options):
        forgery = Forgery(self, name, make, frozenset(faults), **options)
        assert str(forgery) not in FORGERIES, f"there are two forgeries named {forgery}"
        FORGERIES[str(forgery)] = forgery

    def forgeries(self):
        """Those of this kind, by name."""
        return {forgery.name: forgery for forgery in FORGERIES.values() if forgery.kind is self}


def _with_arguments(function, arguments):
    return lambda scene, by: function(scene, by, *arguments)


class Trial(NamedTuple):
    scene: Scene
    every_box: bool


@dataclass(frozen=True, eq=False)
class Forgery:
    kind: Kind
    name: str
    make: Callable
    faults: frozenset[str]
    at_target: bool = False  # the faulty box is the scene's first or last one, and a rejection should say so
    escapes: bool = False  # the map itself, and not only its enclosure, takes a point out of its block

    def __str__(self):
        return f"{self.kind.name}/{self.name}"

    def trials(self):
        """One trial in each dimension, with both ends of the cover among them, and just one with `every_box`.

        They are drawn from the forgery's name, so that no other forgery has a say in them.
        """
        rng, scenes = random.Random(str(self)), self.kind.scenes
        dimensions = sorted({scene.dimension for scene in scenes})
        chosen = []
        for dimension in dimensions:
            candidates = [scene for scene in scenes if scene.dimension == dimension]
            at_a_new_end = [scene for scene in candidates if all(scene.end != other.end for other in chosen)]
            chosen.append(rng.choice(at_a_new_end or candidates))
        rng.shuffle(chosen)
        with_every_box = rng.choice(chosen)
        chosen.sort(key=self.kind.cost)
        return [Trial(scene, scene == with_every_box) for scene in chosen]

    def all_trials(self):
        return [Trial(scene, every_box) for scene in self.kind.scenes for every_box in (False, True)]
