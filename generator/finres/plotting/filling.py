"""A painted canvas, drawn in a panel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.transforms import Affine2D, Transform

from finres.frc.reader import Reader
from finres.plotting.raster import EMPTY, Canvas, Plane
from finres.plotting.relief import faded, in_relief, nearness_of
from finres.runtime.arrays import Integers

_MAX_SPECKS = 100
_MAX_OUTLINED = 130  # cells on a side of a panel in which boxes are drawn one by one


def fill(
    panel: Axes,
    reader: Reader,
    plane: Plane,
    canvas: Canvas,
    colours: ScalarMappable,
    shift: tuple[float, float] = (0, 0),
) -> None:
    """Draw a canvas as outlined boxes if they are few, and otherwise as an image. Its heights show as relief."""
    transform = Affine2D().translate(*shift) + panel.transData
    rulers = canvas.across, canvas.up
    if any(ruler.last - ruler.first > min(_MAX_OUTLINED, len(ruler.starts)) for ruler in rulers):
        show_image(panel, canvas, colours, transform)
        _specks(panel, canvas, colours, transform)
        return
    rows, columns = np.nonzero(canvas.values != EMPTY)
    across = reader.coordinates(plane[0], canvas.across.starts[columns])
    up = reader.coordinates(plane[1], canvas.up.starts[rows])
    corners = np.stack([across[:, [0, 1, 1, 0]], up[:, [0, 0, 1, 1]]], axis=2)
    faces = colours.to_rgba(canvas.values[rows, columns], bytes=True)
    if canvas.heights is not None:
        faces = faded(faces, nearness_of(canvas.heights[rows, columns], canvas.lowest, canvas.highest))
    line = min(0.6, 30 / max(canvas.values.shape))
    boxes = PolyCollection(list(corners), facecolors=faces / 255, edgecolors="#ffffff99", linewidths=line)
    boxes.set_transform(transform)
    panel.add_collection(boxes)


def show_image(panel: Axes, canvas: Canvas, colours: ScalarMappable, transform: Transform) -> None:
    values = _thickened(canvas.image())
    image = colours.to_rgba(np.maximum(values, 0), bytes=True)
    if canvas.heights is not None:
        heights = _thickened(canvas.image(canvas.heights))
        image = in_relief(image, nearness_of(heights, canvas.lowest, canvas.highest))
    image[values == EMPTY] = 255, 255, 255, 0
    (left, right), (bottom, top) = canvas.window
    extent = left, right, bottom, top
    panel.imshow(image, origin="lower", extent=extent, aspect="auto", interpolation="hanning", transform=transform)


def _specks(panel: Axes, canvas: Canvas, colours: ScalarMappable, transform: Transform) -> None:
    """Put a dot on each pixel that is set, if they are so few that they would be overlooked."""
    values = canvas.image()
    rows, columns = np.nonzero(values != EMPTY)
    if len(rows) <= _MAX_SPECKS:
        (left, right), (bottom, top) = canvas.window
        across = left + (columns + 0.5) / values.shape[1] * (right - left)
        up = bottom + (rows + 0.5) / values.shape[0] * (top - bottom)
        inks = colours.to_rgba(values[rows, columns])
        panel.scatter(across, up, s=16, color=inks, linewidths=0, transform=transform)


def _thickened(values: Integers) -> Integers:
    """Set one more pixel above and to the right of each that is set, so that the thinnest strand shows."""
    for view in (values, values.T):
        view[1:] = np.where(view[1:] == EMPTY, view[:-1], view[1:])
    return values
