"""The theory of Luzzatto and Pilarczyk, "Finite resolution dynamics", in exact arithmetic, for small objects.

The numbers of definitions, lemmas and algorithms are the paper's. docs/theory.md is a tour.
"""

from finres.theory.box_cover import BoxCover
from finres.theory.combinatorial import CombinatorialMap, interval_representation, minimal_representation
from finres.theory.cover import Cover
from finres.theory.finite import FiniteCover, MetricSpace
from finres.theory.graph import depth_first_search, graph_period, is_strongly_connected, strongly_connected_components
from finres.theory.length import Bounds, Length
from finres.theory.open_interval import OpenInterval
from finres.theory.open_set import OpenSet

__all__ = [
    "Bounds",
    "BoxCover",
    "CombinatorialMap",
    "Cover",
    "FiniteCover",
    "Length",
    "MetricSpace",
    "OpenInterval",
    "OpenSet",
    "depth_first_search",
    "graph_period",
    "interval_representation",
    "is_strongly_connected",
    "minimal_representation",
    "strongly_connected_components",
]
