"""The graph, phase by phase: the closure of the root, its parts' lasting arrays, and their arcs."""

from collections.abc import Callable

from finres.engine import arcs, cover
from finres.engine.leader import Leader
from finres.engine.state import Part, State


def build_graph(leader: Leader, state: State, expected_boxes: int, watch: Callable[[State], None]) -> None:
    """Run the phases that a state still needs to have its arcs. `watch` may raise to give up the closure."""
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
    for part in state.parts:
        part.arrays = {role: name for role, name in part.arrays.items() if role not in arcs.ROLES}
    leader.release(state)


def _each_part(leader: Leader, state: State, name: str, task: Callable[..., Part], argument: object) -> None:
    with leader.progress.phase(name, state.boxes) as advance:
        for index, part in enumerate(leader.map(task, [(part, argument) for part in state.parts])):
            state.parts[index] = part
            advance(part.boxes)
