"""The calls that evaluate a list of nodes on a batch of boxes, in few enough arrays to stay in the cache."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from finres.enclosure import interval
from finres.enclosure.interval import Batch
from finres.enclosure.nodes import Node
from finres.enclosure.operations import forms


class BatchPlan:
    """The order of the operations on a batch. Each value has a register from its first use to its last.

    A register is a batch of intervals. The first ones are the variables, then come the outputs, and then `scratch`
    more. Each of the `calls` is a function and its registers, of which the first takes the result.
    """

    def __init__(
        self, dimension: int, nodes: Sequence[Node], outputs: Sequence[int], constants: Mapping[int, Batch]
    ) -> None:
        steps = [
            (forms(node.operation)[0], n, node.arguments)
            for n, node in enumerate(nodes)
            if node.arguments and n not in constants
        ]
        copies = range(len(nodes), len(nodes) + len(outputs))  # numbered like further nodes
        steps += [(interval.copy, copy, (n,)) for copy, n in zip(copies, outputs, strict=True)]
        last_use = {argument: place for place, (_, _, arguments) in enumerate(steps) for argument in arguments}
        registers = {n: register for register, n in enumerate([*range(dimension), *copies])}
        reserved = len(registers)
        free: list[int] = []
        self.scratch = 0
        self.calls: list[tuple[Callable[..., None], list[int]]] = []
        for place, (function, result, arguments) in enumerate(steps):
            for n in (*arguments, result):
                if n not in registers:
                    if not free:
                        free.append(reserved + self.scratch)
                        self.scratch += 1
                    registers[n] = free.pop()
                    if n in constants:
                        self.calls.append((partial(np.copyto, src=constants[n]), [registers[n]]))
            self.calls.append((function, [registers[n] for n in (result, *arguments)]))
            free += [registers[n] for n in set(arguments) if last_use[n] == place and n >= dimension]

    def apply(self, boxes: NDArray[np.float64], results: NDArray[np.float64]) -> None:
        """Fill a batch for each output, from a batch for each variable."""
        registers = [*boxes, *results, *np.empty((self.scratch, 2, boxes.shape[2]))]
        for function, places in self.calls:
            function(*[registers[place] for place in places])
