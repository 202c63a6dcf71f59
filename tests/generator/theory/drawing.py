"""Random spaces, covers and maps. Each is drawn from a seed, so that a test can count the cases that it met."""

from fractions import Fraction
from itertools import pairwise, product
from random import Random

from finres.theory import BoxCover, CombinatorialMap, FiniteCover, MetricSpace


def generators(count):
    return map(Random, range(count))


def space(rng):
    return MetricSpace.euclidean(rng.sample(list(product(range(6), repeat=2)), rng.randint(3, 8)))


def finite_cover(rng, space, largest=3):
    """A cover that need not be essential."""
    elements = []
    while set(space.points).difference(*elements):
        elements.append(rng.sample(space.points, rng.randint(1, largest)))
    return FiniteCover(space, elements)


def box_cover(rng, dimension):
    """Boxes with whole corners in 0 … 8, so that they often just touch."""
    count = rng.randint(2, 5)
    return BoxCover([[sorted(rng.sample(range(9), 2)) for _ in range(dimension)] for _ in range(count)])


def overlapping_box_cover(rng, dimension):
    """A grid with uneven overlaps, and one more box inside it, so that the inner resolution is positive."""
    axes = [[(0, rng.randint(5, 7)), (rng.randint(1, 4), 8)] for _ in range(dimension)]
    return BoxCover([*product(*axes), box_cover(rng, dimension).elements[0]])


def chain(cuts, overlap):
    """Intervals between consecutive cuts, each widened by the overlap, but not past the first and last cut."""
    return [(max(a - overlap, cuts[0]), min(b + overlap, cuts[-1])) for a, b in pairwise(cuts)]


def even_chain(count, low=0, high=1):
    width = Fraction(high - low, count)
    return chain([low + k * width for k in range(count + 1)], width / 10)


def graph(rng, size):
    """Adjacency lists. Edges often go from one class of vertices to the next, so that periods above 1 are common."""
    classes, density = rng.choice([1, 1, 2, 3]), rng.choice([0.2, 0.5, 0.9])
    return [[v for v in range(size) if (v - u - 1) % classes == 0 and rng.random() < density] for u in range(size)]


def any_map(rng, cover):
    return CombinatorialMap(cover, graph(rng, len(cover)))


def enlarged(rng, f):
    """The map with a few more edges."""
    extra = [{v for v in range(len(f.cover)) if rng.random() < 0.05} for _ in f.images]
    return CombinatorialMap(f.cover, [image | more for image, more in zip(f.images, extra, strict=True)])


def coarser_cover(rng, cover):
    """An essential cover whose elements are unions of the given ones."""
    unions = [frozenset() for _ in range(rng.randint(2, len(cover) + 1))]
    for element in cover.elements:
        for k in rng.choices(range(len(unions)), k=rng.choice([1, 1, 2])):
            unions[k] |= element
    coarse = FiniteCover(cover.space, filter(None, unions)).essential()
    return coarse if all(any(u <= w for w in coarse.elements) for u in cover.elements) else coarser_cover(rng, cover)


def coarser_map(rng, fine, cover):
    """A map on the coarser cover with only the edges that Definition 2.11 asks for."""
    small, large = fine.cover.elements, cover.elements
    images = [set() for _ in large]
    for u, j in product(range(len(small)), range(len(large))):
        if small[u] <= large[j]:
            for w in sorted(fine.images[u]):
                images[j].add(rng.choice([k for k in range(len(large)) if small[w] <= large[k]]))
    return CombinatorialMap(cover, images)
