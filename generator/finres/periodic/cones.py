"""Frames that pass the check `cone` (docs/format.md, Orbit certificates), and so count the unstable multipliers."""

from contextlib import suppress
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow, localcontext
from typing import NamedTuple

import numpy as np

from finres.frc.layout import VALUE_BOUND
from finres.periodic.local import Balls
from finres.periodic.matrices import (
    decimals,
    diagonalised,
    diagonals,
    identities,
    inverses,
    orthonormal_bases,
    transposed,
)
from finres.periodic.riccati import Weights, growing_forms
from finres.runtime.arrays import Array, Integers

# Frames that pass have a condition number below about 2^62, so the test's own rounding is far less than its margin.
ARITHMETIC = Context(prec=76, traps=[DivisionByZero, InvalidOperation, Overflow])
MARGIN = Decimal("1e-12")
ROUNDS = 4
SETTLING = 24  # steps of the map, in which an unstable direction forgets where it began
# The forms allow for errors of the slopes' radii times a factor, plus a floor. More leaves more room in the test.
# A factor below 1 proves nothing by itself, but it may give frames from which the next round does.
ALLOWANCES = [
    *((2, 2**-bits) for bits in (3, 6, 8, 10, 12, 15, 18, 26, 36, 52)),
    *((factor, 2**-20) for factor in (1.05, 1 / 4, 1 / 32)),
]


class Cones(NamedTuple):
    frames: Integers  # by point, row and column
    unstable: int


def find_cones(slopes: Balls, radii: Integers) -> Cones | None:
    """The first frames are the boxes, which show where an error costs the most. Each round improves on the last."""
    with localcontext(ARITHMETIC), suppress(ArithmeticError):
        slopes = Balls(*map(decimals, slopes))
        frames = diagonals(decimals(radii))
        in_frames = _in_frames(slopes, frames)
        errors = Weights(in_frames.radius.sum(axis=2), in_frames.radius.sum(axis=1))
        kept = Weights(errors.g * 0, errors.c * 0)
        for _ in range(ROUNDS):
            if (found := _better_frames(in_frames.middle, errors, kept)) is None:
                break
            changes, unstable = found
            frames = frames @ changes
            whole = (frames * (VALUE_BOUND // 2 / np.abs(frames).max())).astype(np.int64)
            frames = decimals(whole)
            in_frames = _in_frames(slopes, frames)
            if _passes(in_frames, unstable):
                return Cones(whole, unstable)
            if 0 < unstable < radii.shape[1]:
                frames = _split(slopes, frames, unstable)
                in_frames = _in_frames(slopes, frames)
            errors, kept = _errors(in_frames), _half_the_gains(in_frames.middle, unstable)
    return None


def seems_hyperbolic(slopes: Balls, radii: Integers) -> bool:
    """Whether the multipliers of the slopes' middles are clear of the unit circle."""
    with localcontext(ARITHMETIC), suppress(ArithmeticError):
        in_boxes = _in_frames(Balls(*map(decimals, slopes)), diagonals(decimals(radii)))
        clearance = np.full(radii.shape, Decimal(2**-36))
        growing_forms(in_boxes.middle, Weights(clearance, clearance))
        return True
    return False


def _in_frames(slopes: Balls, frames: Array) -> Balls:
    back = _following(inverses(frames))
    return Balls(back @ slopes.middle @ frames, np.abs(back) @ slopes.radius @ np.abs(frames))


def _split(slopes: Balls, frames: Array, u: int) -> Array:
    """Set the u unstable axes of the frames apart from the others, which the recursion does only roughly.

    They are tilted towards the directions that the map brings to each point. The others are then scaled, so that the
    errors between the two are alike both ways.
    """
    jacobians, shears = _in_frames(slopes, frames).middle, identities(frames)
    for step in range(len(frames) + SETTLING):
        point = step % len(frames)
        images = jacobians[None, point] @ shears[None, point, :, :u]
        shears[(point + 1) % len(frames), u:, :u] = (images[:, u:] @ inverses(images[:, :u]))[0]
    frames = frames @ shears
    tilted = _in_frames(slopes, frames)
    errors = tilted.radius * np.maximum(tilted.size.sum(axis=2), 1)[:, :, None]
    frames[:, :, u:] *= (errors[:, u:, :u].max() / errors[:, :u, u:].max()).sqrt()
    return frames


def _errors(slopes: Balls) -> Weights:
    """An error counts more in the test if the map stretches towards its row, and less if it expands its column."""
    stretch = slopes.size.sum(axis=2)[:, :, None]
    spare = np.maximum((slopes.middle**2).sum(axis=1), 1)[:, None, :]
    by_row = (slopes.radius * spare / np.maximum(stretch, 1)).sum(axis=2)
    by_column = (slopes.radius / spare * stretch).sum(axis=1)
    return Weights(by_row, by_column)


def _half_the_gains(jacobians: Array, unstable: int) -> Weights:
    """Weights that keep half of what each axis gains now. The recursion gives away all that it is not asked for."""
    signs = _signs(unstable, jacobians.shape[1])
    expansion = (jacobians**2 * signs).sum(axis=2) - signs
    contraction = (jacobians**2 * signs[:, None]).sum(axis=1) - signs
    return Weights(np.maximum(expansion * (signs > 0) / 2, 0), np.maximum(contraction * (signs < 0) / 2, 0))


def _better_frames(jacobians: Array, errors: Weights, kept: Weights) -> tuple[Array, int] | None:
    """Find new frames in terms of the old, and how many of their axes are unstable. Those come first.

    In its frame each form is diagonal, with 1 or -1, and what it gains in one step is diagonal too.
    """
    for factor, floor in ALLOWANCES:
        weights = [each * Decimal(factor) + more + Decimal(floor) for each, more in zip(errors, kept, strict=True)]
        with suppress(ArithmeticError):
            forms = growing_forms(jacobians, Weights(*weights))
            gains = transposed(jacobians) @ _following(forms) @ jacobians - forms
            values, bases = diagonalised(forms, orthonormal_bases(gains))
            order = np.argsort(values < 0, axis=1, kind="stable")
            frames = np.take_along_axis(bases / np.sqrt(np.abs(values))[:, None, :], order[:, None, :], axis=2)
            return frames, int((values[0] > 0).sum())
    return None


def _passes(slopes: Balls, unstable: int) -> bool:
    """Make the format's test, with its letters. It only gets easier as the slopes shrink to a checker's."""
    g, v = slopes
    q = np.diag(_signs(unstable, g.shape[1]))
    w = transposed(g) @ q @ g - q
    z = transposed(np.abs(g)) @ v + transposed(v) @ (np.abs(g) + v)
    return bool((2 * w.diagonal(axis1=1, axis2=2) > (np.abs(w) + z).sum(axis=2) * (1 + MARGIN)).all())


def _signs(unstable: int, dimension: int) -> Array:
    return np.array([1] * unstable + [-1] * (dimension - unstable), object)


def _following(by_point: Array) -> Array:
    return np.roll(by_point, -1, axis=0)
