"""Combinatorial maps and representations (section 2.2), and their transitivity and mixing (section 3)."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from finres.errors import UsageError
from finres.theory.box_cover import BoxCover
from finres.theory.cover import Cover
from finres.theory.graph import check_graph, graph_period, is_strongly_connected
from finres.theory.length import Bounds, Length
from finres.theory.open_interval import OpenInterval


class CombinatorialMap:
    """A multivalued map from a cover to itself (Definition 2.8). `images[u]` holds the places of the elements of F(U).

    So `images` is also the associated graph (Definition 4.1). `G @ F` is G after F, and `F ** n` is an iterate.
    """

    def __init__(self, cover: Cover[Any], images: Sequence[Iterable[int]]) -> None:
        if len(images) != len(cover):
            raise UsageError(f"expected an image for each of the {len(cover)} elements, but found {len(images)}")
        self.cover = cover
        self.images = tuple(frozenset(images[u]) for u in range(len(cover)))
        check_graph(self.images)

    def outer_resolution(self) -> Length:
        """R⁺: the largest diameter of an element, or of the union of an image (Definition 2.10)."""
        return max(self.cover.outer_resolution(), *map(self.cover.diameter, self.images))

    def inner_resolution(self) -> Bounds:
        """R⁻: the inner resolution of the cover (Definition 2.19)."""
        return self.cover.inner_resolution()

    def represents(self, f: Callable[..., Any]) -> bool:
        """Whether F(U) holds every element that meets f(U) (Definition 2.9). `minimal_representation` describes f."""
        minimal = minimal_representation(self.cover, f)
        return all(needed <= image for needed, image in zip(minimal.images, self.images, strict=True))

    def is_finer_than(self, other: "CombinatorialMap") -> bool:
        """Whether the cover is finer and, whenever U₁ ⊂ U₂, each element of F₁(U₁) lies in one of F₂(U₂).

        This is Definition 2.11. The relation is not transitive (Remark 2.13).
        """
        if not self.cover.is_finer_than(other.cover):
            return False
        containers = self.cover.containers(other.cover)
        return all(
            containers[w] & other.images[large]
            for small, image in enumerate(self.images)
            for large in containers[small]
            for w in image
        )

    def inverse(self) -> "CombinatorialMap":
        """The map with V ∈ F⁻¹(U) exactly when U ∈ F(V) (section 3)."""
        preimages: list[list[int]] = [[] for _ in self.images]
        for v, image in enumerate(self.images):
            for u in image:
                preimages[u].append(v)
        return CombinatorialMap(self.cover, preimages)

    def __matmul__(self, first: "CombinatorialMap") -> "CombinatorialMap":
        """The composition (Remark 2.15)."""
        if self.cover != first.cover:
            raise UsageError("only maps on the same cover can be composed")
        return CombinatorialMap(self.cover, [{w for v in image for w in self.images[v]} for image in first.images])

    def __pow__(self, n: int) -> "CombinatorialMap":
        """The n-th iterate: of the inverse if n < 0, and U ↦ {U} if n = 0."""
        result = CombinatorialMap(self.cover, [[u] for u in range(len(self.cover))])
        step = self if n >= 0 else self.inverse()
        for bit in f"{abs(n):b}":
            result = result @ result @ step if bit == "1" else result @ result
        return result

    def is_transitive(self) -> bool:
        """Whether each element reaches each element in one step or more (Definition 3.1).

        Lemma 4.5 has one exception: a single element with an empty image is strongly connected, but not transitive.
        """
        return all(self.images) and is_strongly_connected(self.images)

    def is_mixing(self) -> bool:
        """Whether each element reaches each in every large enough number of steps (Definition 3.1, by Lemma 4.5)."""
        return self.is_transitive() and self.period() == 1

    def period(self) -> int:
        """The GCD of the lengths of all cycles, or 0 if there is none (section 4.1)."""
        return graph_period(self.images)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CombinatorialMap) and (self.cover, self.images) == (other.cover, other.images)

    def __hash__(self) -> int:
        return hash(self.images)

    def __repr__(self) -> str:
        return f"<CombinatorialMap {[sorted(image) for image in self.images]}>"


def minimal_representation(cover: Cover[Any], f: Callable[..., Any]) -> CombinatorialMap:
    """The map that takes U to exactly the elements that meet f(U) (Remark 2.14).

    For a FiniteCover, f takes a point to a point. For a BoxCover, f takes a box, as one argument (low, high) of
    Fractions for each axis, to the box whose closure is the closure of its image. Whether an image attains an end on
    the boundary of X is then unknown, so f(X) ⊂ X is checked only up to those ends. Where the image is not a box, or
    is not known exactly, use `interval_representation`.
    """
    return CombinatorialMap(cover, cover._minimal_images(f))


def interval_representation(
    cover: BoxCover, f: Callable[..., OpenInterval | Iterable[OpenInterval]]
) -> CombinatorialMap:
    """A representation by interval arithmetic (Remark 2.17). It also proves that f(X) ⊂ X, or raises UsageError.

    f takes an OpenInterval for each axis, and returns one for each axis.
    """

    def enclose(*box: tuple[Fraction, Fraction]) -> list[tuple[Fraction, Fraction]]:
        image = f(*(OpenInterval(low, high) for low, high in box))
        sides = list(image) if isinstance(image, Iterable) else [image]
        if not all(isinstance(side, OpenInterval) for side in sides):
            raise UsageError("f must return an OpenInterval for each axis; write a constant c as 0*x + c")
        return [(Fraction(side.low), Fraction(side.high)) for side in sides]

    return CombinatorialMap(cover, cover._minimal_images(enclose))
