"""Open covers (section 2.1 and Appendix A): what is the same for every kind of space."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, Protocol, Self, TypeVar

from finres.errors import UsageError
from finres.theory.length import Bounds, Length


class _Subset(Protocol):
    def __le__(self, other: Self, /) -> bool: ...


Element = TypeVar("Element", bound=_Subset)


class Cover(ABC, Generic[Element]):
    """A finite family of nonempty open sets whose union is the space X (Definition 2.1).

    Elements are known by their places in `elements`, from 0. For them, `<=` is inclusion. A ball is a ball in X.
    """

    def __init__(self, space: object, elements: Iterable[Element]) -> None:
        self._space = space
        self.elements = tuple(elements)
        if not self.elements or not all(self.elements):
            raise UsageError("a cover needs at least one element, and none may be empty")

    def outer_resolution(self) -> Length:
        """R⁺: the largest diameter of an element (Definition 2.2)."""
        return max(self.diameter([index]) for index in range(len(self)))

    @abstractmethod
    def inner_resolution(self) -> Bounds:
        """R⁻: the supremum of the d such that every ball of radius d lies in some element (Definition 2.19).

        It is infinite if X itself is an element.
        """

    @abstractmethod
    def thickness(self) -> Bounds:
        """T: the supremum of the d such that every element holds some ball of radius d (Remark 2.22)."""

    @abstractmethod
    def diameter(self, indices: Iterable[int]) -> Length:
        """The diameter of the union of some elements; 0 for none."""

    def is_finer_than(self, other: "Cover[Element]") -> bool:
        """Whether each element lies in one of the other's, and each of those holds one of these (Definition 2.4)."""
        containers = self.containers(other)
        return all(containers) and len(frozenset().union(*containers)) == len(other)

    def containers(self, other: "Cover[Element]") -> list[frozenset[int]]:
        """For each element, the elements of another cover of the same space that contain it."""
        if self._space is not other._space and self._space != other._space:
            raise UsageError("the two covers are not covers of the same space")
        return [frozenset(j for j, large in enumerate(other.elements) if small <= large) for small in self.elements]

    def is_essential(self) -> bool:
        """Whether every element holds a ball that meets no other element (Definition 2.5)."""
        return all(
            self._has_own_ball(element, self.elements[:k] + self.elements[k + 1 :])
            for k, element in enumerate(self.elements)
        )

    def essential(self) -> Self:
        """An essential cover of the same space, each of whose elements lies in one of these (Appendix A).

        In turn, an element without a ball of its own is dropped if the others cover it. Otherwise a small closed
        neighbourhood of a point that only it holds is cut out of the others. The paper cuts only the later elements,
        but the point may be on the boundary of an earlier one. Cutting those too is harmless: the cut lies inside
        this element, so it misses their own balls.
        """
        done: list[Element] = []
        waiting = list(self.elements)
        while waiting:
            element = waiting.pop(0)
            others = done + waiting
            if not self._has_own_ball(element, others):
                cut = self._make_room(element, others)
                if cut is None:
                    continue
                done, waiting = cut[: len(done)], [rest for rest in cut[len(done) :] if rest]
            done.append(element)
        return self._with_elements(done)

    @abstractmethod
    def _has_own_ball(self, element: Element, others: Sequence[Element]) -> bool:
        """Whether the element holds a ball that meets none of the others."""

    @abstractmethod
    def _make_room(self, element: Element, others: Sequence[Element]) -> list[Element] | None:
        """The others, cut so that an element without a ball of its own gains one; None if they cover it."""

    @abstractmethod
    def _with_elements(self, elements: Sequence[Element]) -> Self:
        """Another cover of the same space."""

    @abstractmethod
    def _minimal_images(self, f: Callable[..., Any]) -> list[set[int]]:
        """For each element U, the elements that meet f(U)."""

    def __len__(self) -> int:
        return len(self.elements)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cover) and (self._space, self.elements) == (other._space, other.elements)

    def __hash__(self) -> int:
        return hash(self.elements)
