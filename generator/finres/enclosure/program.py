"""Formulas, evaluated on batches of boxes or at one point."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from finres.enclosure import interval
from finres.enclosure.nodes import Flattener, Node
from finres.enclosure.operations import forms, why_undefined
from finres.enclosure.registers import BatchPlan
from finres.systems.formula import Formula
from finres.systems.number import Range
from finres.systems.system import System


class Program:
    """Some formulas, ready to evaluate. It never changes, so threads can share it, and it can be pickled."""

    def __init__(
        self,
        formulas: Sequence[Formula],
        variables: Sequence[str],
        parameters: Mapping[str, Range],
        definitions: Mapping[str, Formula],
    ) -> None:
        flattener = Flattener(variables, parameters, definitions)
        outputs = [flattener.flatten(formula) for formula in formulas]
        self.__setstate__((len(variables), list(flattener.numbers), outputs))

    @classmethod
    def of(cls, system: System, formulas: Sequence[Formula] | None = None) -> "Program":
        """A system's map, or other formulas in its names."""
        chosen = system.map if formulas is None else formulas
        return cls(chosen, system.variables, system.parameters, system.definitions)

    def __getstate__(self) -> tuple[int, list[Node], list[int]]:
        return self._dimension, self._nodes, self._outputs

    def __setstate__(self, state: tuple[int, list[Node], list[int]]) -> None:
        """Evaluate the nodes that involve no variable, and plan the others."""
        self._dimension, self._nodes, self._outputs = state
        self._constants: dict[int, interval.Batch] = {}  # each a batch of one
        self._midpoints = [math.nan] * len(self._nodes)
        self._point_plan: list[tuple[Callable[..., float], int, int, int | None]] = []
        for number, (operation, arguments, value) in enumerate(self._nodes):
            if isinstance(value, tuple):
                self._constants[number] = np.array(interval.constant(*value)).reshape(2, 1)
                self._midpoints[number] = interval.nearest((value[0] + value[1]) / 2)
            elif arguments:
                on_batch, at_point = forms(operation)
                if all(argument in self._constants for argument in arguments):
                    self._constants[number] = np.empty((2, 1))
                    on_batch(self._constants[number], *(self._constants[argument] for argument in arguments))
                    self._midpoints[number] = at_point(*(self._midpoints[argument] for argument in arguments))
                else:
                    self._point_plan.append((at_point, number, arguments[0], arguments[1] if arguments[1:] else None))
        self._batch_plan = BatchPlan(self._dimension, self._nodes, self._outputs, self._constants)

    def enclose(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Enclose each formula on each box: float64[d, 2, n] gives float64[formulas, 2, n], lower ends first.

        The result contains the natural enclosure and all that a checker may add by rule 1 (docs/format.md,
        Enclosures). Both ends are NaN where a formula is undefined or overflows, or uses a side that is not finite.
        """
        boxes = self._checked(boxes)
        results = np.empty((len(self._outputs), 2, boxes.shape[2]))
        self._batch_plan.apply(boxes, results)
        return results

    def _checked(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        """The boxes as batches: in the one layout that kernels are compiled for, and either finite or NaN."""
        boxes = np.require(boxes, np.float64, ("C", "ALIGNED", "WRITEABLE"))
        if boxes.ndim != 3 or boxes.shape[:2] != (self._dimension, 2):
            raise ValueError(f"boxes must have the shape ({self._dimension}, 2, n), not {boxes.shape}")
        finite = np.isfinite(boxes)
        return boxes if finite.all() else np.where(finite.all(axis=1, keepdims=True), boxes, math.nan)

    def undefined_operation(self, box: NDArray[np.float64]) -> str | None:
        """In words, the first operation that makes `enclose` give NaN on one box, float64[d, 2]; or None."""
        values = list(self._checked(np.reshape(box, (self._dimension, 2, 1))))
        for number, node in enumerate(self._nodes[self._dimension :], self._dimension):
            arguments = [values[argument] for argument in node.arguments]
            if np.isnan(arguments).any():
                return "a variable that is not finite"
            if number in self._constants:
                values.append(self._constants[number])
            else:
                values.append(np.empty((2, 1)))
                forms(node.operation)[0](values[number], *arguments)
            if np.isnan(values[number]).any():
                return why_undefined(node.operation, [(lo + 0.0, hi + 0.0) for (lo,), (hi,) in arguments])
        return "a variable that is not finite" if np.isnan([values[n] for n in self._outputs]).any() else None

    def step(self, point: Sequence[float]) -> list[float]:
        """Each formula at one point, in plain floats, with the parameters at their midpoints.

        This proves nothing, but it too gives the same bits everywhere. Where a formula is undefined or overflows, the
        result is NaN or infinite.
        """
        if len(point) != self._dimension:
            raise ValueError(f"a point must have {self._dimension} coordinates, not {len(point)}")
        values = self._midpoints.copy()
        values[: self._dimension] = map(float, point)
        for function, result, first, second in self._point_plan:
            values[result] = function(values[first]) if second is None else function(values[first], values[second])
        return [values[n] for n in self._outputs]
