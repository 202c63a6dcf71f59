"""The graph, phase by phase: the closure of the root, its parts' lasting arrays, and their arcs."""

from collections.abc import Callable

from finres.engine import arcs, cover
from finres.engine.leader import Leader
from finres.engine.state import Part, State


def build_graph(leader: Leader, state: State, expected_boxes: int, watch: Callable[[State], None]) -> None:
    """Take a state, from wherever it stands, as far as having its arcs. `watch` may raise to give up the closure."""
    if state.phase == "close":
        cover.close(leader, state, expected_boxes, watch)
    watch(state)
    if state.phase == "settle":
        _each_part(leader, state, "depths", cover.settle, state.levels)
        state.phase = "link"
        leader.save(state)
    if state.phase == "link":
        _each_part(leader, state, "edges", arcs.link, state.borders())
        state.phase = "rank"
        leader.save(state)


def drop_arcs(leader: Leader, state: State) -> None:
    """Free the arcs, once the witnesses have been found."""
    state.parts = [arcs.without_arcs(part) for part in state.parts]
    leader.release(state)


def _each_part(leader: Leader, state: State, name: str, task: Callable[..., Part], argument: object) -> None:
    with leader.progress.phase(name, state.boxes) as advance:
        for index, part in enumerate(leader.map(task, [(part, argument) for part in state.parts])):
            state.parts[index] = part
            advance(part.boxes)
