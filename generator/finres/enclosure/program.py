"""Formulas, evaluated on batches of boxes or at one point."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from finres.enclosure import interval
from finres.enclosure.branches import DECISIONS
from finres.enclosure.cases import CUT_BOXES, TOO_MANY_CASES, Cases, evaluate
from finres.enclosure.nodes import Flattener, Node, needed_by
from finres.enclosure.operations import forms, why_undefined
from finres.enclosure.registers import BatchPlan
from finres.enclosure.stepping import Step, compile_step
from finres.runtime.arrays import Integers
from finres.systems.formula import Formula
from finres.systems.number import Range

State = tuple[int, list[Node], list[int], list[float]]


class Program:
    """Some formulas, ready to evaluate. It never changes, so threads can share it, and it can be pickled.

    `version` is the format whose rules hold. `factors` multiply some of the variables, by axis. `turns` has
    for each formula the length of the circle that its values lie on, or 0. `Map` gives all three.
    """

    def __init__(
        self,
        formulas: Sequence[Formula],
        variables: Sequence[str],
        parameters: Mapping[str, Range],
        definitions: Mapping[str, Formula],
        *,
        version: int = 2,
        factors: Mapping[int, Formula] | None = None,
        turns: Sequence[float] = (),
    ) -> None:
        flattener = Flattener(variables, parameters, definitions, version)
        for axis, factor in (factors or {}).items():
            flattener.rescale(variables[axis], factor)
        outputs = [flattener.flatten(formula) for formula in formulas]
        self.__setstate__((len(variables), flattener.nodes, outputs, list(turns) or [0.0] * len(outputs)))

    def __getstate__(self) -> State:
        return self._dimension, self.nodes, self.outputs, self.turns

    def __setstate__(self, state: State) -> None:
        """Evaluate the nodes that involve neither a variable nor an open decision, and plan the others."""
        self._dimension, self.nodes, self.outputs, self.turns = state
        self._constants: dict[int, interval.Batch] = {}  # each a batch of one
        self._midpoints: dict[int, float] = {}  # of the same nodes
        for number, (operation, arguments, value) in enumerate(self.nodes):
            if isinstance(value, tuple):
                self._constants[number] = np.array(interval.constant(*value[:2])).reshape(2, 1)
                self._midpoints[number] = interval.nearest((value[0] + value[1]) / 2)
            elif arguments and all(argument in self._constants for argument in arguments):
                on_batch, at_point = forms(operation)
                constant = np.empty((2, 1))
                on_batch(constant, *(self._constants[argument] for argument in arguments))
                if not (operation in DECISIONS and constant[0] < constant[1]):
                    self._constants[number] = constant
                    self._midpoints[number] = at_point(*(self._midpoints[argument] for argument in arguments))
        decisions = [n for n, node in enumerate(self.nodes) if node.operation in DECISIONS]
        self._decisions = [  # for each formula: the places of its decisions among the results of the batch plan
            len(self.outputs) + np.flatnonzero(np.isin(decisions, needed_by(self.nodes, [output])))
            for output in self.outputs
            if decisions
        ]
        self._results = len(self.outputs) + len(decisions)
        self._batch_plan = BatchPlan(self._dimension, self.nodes, self.outputs + decisions, self._constants)

    def rebuilt(self, nodes: Sequence[Node], outputs: Sequence[int]) -> "Program":
        """Make a program in the same variables from other nodes. It leaves out those that the outputs do not need."""
        kept = sorted({*range(self._dimension), *needed_by(nodes, outputs)})
        numbers = {old: new for new, old in enumerate(kept)}
        needed = [nodes[old]._replace(arguments=tuple(numbers[n] for n in nodes[old].arguments)) for old in kept]
        program = object.__new__(Program)
        program.__setstate__((self._dimension, needed, [numbers[n] for n in outputs], [0.0] * len(outputs)))
        return program

    @property
    def has_pieces(self) -> bool:
        return bool(self._decisions)

    def enclose(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Enclose each formula on each box: float64[d, 2, n] gives float64[formulas, 2, n], lower ends first.

        The result contains the natural enclosure and all that a checker may add by rule 1 (docs/format.md,
        Enclosures). Both ends are NaN where a formula is undefined or overflows, or uses a side that is not finite.
        """
        boxes = self._checked(boxes)
        results = np.empty((self._results, 2, boxes.shape[2]))
        self._batch_plan.apply(boxes, results)
        for i, decisions in enumerate(self._decisions):  # few boxes meet a border, and only those are cut into cases
            on_border = np.flatnonzero((results[decisions, 0] < results[decisions, 1]).any(axis=0))
            for first in range(0, len(on_border), CUT_BOXES):
                chosen = on_border[first : first + CUT_BOXES]
                results[i][:, chosen] = self.cases(i, boxes[:, :, chosen]).hull(self.turns[i])
        return results[: len(self.outputs)]

    def enclose_in_cases(self, boxes: NDArray[np.float64]) -> tuple[Integers, NDArray[np.float64]]:
        """Do as `enclose`, with a column for each case, which all formulas share. First comes each column's box.

        A box with too many cases has no column.
        """
        boxes = self._checked(boxes)
        results = np.empty((self._results, 2, boxes.shape[2]))
        self._batch_plan.apply(boxes, results)
        values, decisions = results[: len(self.outputs)], results[len(self.outputs) :]
        is_on_border = (decisions[:, 0] < decisions[:, 1]).any(axis=0)
        if not is_on_border.any():
            return np.arange(boxes.shape[2]), values
        on_border = np.flatnonzero(is_on_border)
        owners, columns = [np.flatnonzero(~is_on_border)], [values[:, :, ~is_on_border]]
        for first in range(0, len(on_border), CUT_BOXES):
            chosen = on_border[first : first + CUT_BOXES]
            cut, found = evaluate(self.nodes, self._constants, self.outputs, boxes[:, :, chosen])
            owners.append(chosen[cut])
            columns.append(np.stack([found[output] for output in self.outputs]))
        order = np.argsort(np.concatenate(owners), kind="stable")
        return np.concatenate(owners)[order], np.concatenate(columns, axis=2).take(order, axis=2)

    def cases(self, formula: int, boxes: NDArray[np.float64]) -> Cases:
        """The enclosures of one of the formulas, before their hull is taken."""
        owners, values = evaluate(self.nodes, self._constants, [self.outputs[formula]], self._checked(boxes))
        return Cases.of_all(boxes.shape[2], owners, values[self.outputs[formula]])

    def _checked(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Bring boxes to the one layout that the kernels are compiled for, with each end finite or NaN."""
        boxes = np.asarray(boxes, np.float64)
        if not boxes.flags.carray:  # contiguous, aligned and writeable
            boxes = boxes.copy()
        if boxes.ndim != 3 or boxes.shape[:2] != (self._dimension, 2):
            raise ValueError(f"boxes must have the shape ({self._dimension}, 2, n), not {boxes.shape}")
        finite = np.isfinite(boxes)
        return boxes if finite.all() else np.where(finite.all(axis=1, keepdims=True), boxes, math.nan)

    def undefined_operation(self, box: NDArray[np.float64]) -> str | None:
        """Name the first operation that makes `enclose` give NaN on one box, float64[d, 2]. None if there is none."""
        boxes = self._checked(np.reshape(box, (self._dimension, 2, 1)))
        for output in self.outputs:
            owners, values = evaluate(self.nodes, self._constants, [output], boxes, keep_all=True)
            if not len(owners):
                return TOO_MANY_CASES
            for case in np.flatnonzero(np.isnan(values[output][0])):
                return self._blame(output, {n: (lo[case] + 0.0, hi[case] + 0.0) for n, (lo, hi) in values.items()})
        return None

    def _blame(self, number: int, case: Mapping[int, tuple[float, float]]) -> str:
        """Follow an undefined value back to the operation that made it."""
        while True:
            operation, arguments, _ = self.nodes[number]
            if operation == "choose" and not math.isnan(sign := case[arguments[0]][0]):
                arguments = (arguments[2 + int(sign)],)
            elif operation == "otherwise":
                arguments = arguments[1:]
            undefined = [argument for argument in arguments if math.isnan(case[argument][0])]
            if operation == "variable":
                return "a variable that is not finite"
            if not undefined:
                return why_undefined(operation, [case[argument] for argument in arguments])
            number = undefined[0]

    def step(self, point: Sequence[float]) -> list[float]:
        """Each formula at one point, in plain floats, with the parameters at their midpoints.

        This proves nothing, but it too gives the same bits everywhere. Where a formula is undefined or overflows, the
        result is NaN or infinite.
        """
        if len(point) != self._dimension:
            raise ValueError(f"a point must have {self._dimension} coordinates, not {len(point)}")
        return self._step(point)

    @cached_property
    def _step(self) -> Step:
        return compile_step(self._dimension, self.nodes, self.outputs, self._midpoints)
