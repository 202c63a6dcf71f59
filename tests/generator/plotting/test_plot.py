import itertools
import os
import sys

import numpy as np
import pytest
from matplotlib.patches import Rectangle

from finres.errors import UsageError
from finres.frc.certificate import Certificate
from finres.frc.reader import Reader
from finres.plotting.picture import plot
from finres.plotting.raster import EMPTY, Canvas, shard_bars
from generator.samples import GOLDEN, edge_list, exact_box, run, sample, saved


def painted(reader, plane, pixels):
    """A canvas of the whole grid, in which each box's value is its number."""
    canvas = Canvas(reader, plane, np.array([reader.extent(axis) for axis in plane]), pixels)
    for shard in range(reader.shards):
        canvas.paint(shard_bars(reader, plane, shard), lambda shard=shard: np.array(reader.boxes_of(shard)))
    return canvas


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("pixels", [(700, 600), (7, 5), (2, 3)])
@pytest.mark.parametrize(
    ("kind", "plane"),
    [
        *[("line", (0, 0)), ("henon", (0, 1)), ("henon", (1, 0)), ("full", (0, 1)), ("space", (2, 1))],
        *[("space", (0, 2)), ("circle", (0, 0)), ("torus", (1, 0)), ("arc", (0, 1))],
    ],
)
def test_a_bin_shows_one_of_its_boxes_if_it_has_any(kind, plane, pixels, tmp_path):
    cert = sample(kind)
    canvas = painted(Reader(saved(cert, tmp_path)), plane, pixels)
    if len(cert.axes) == 1:
        spots = [(u, cert.keys[u], cert.keys[v]) for u, v in edge_list(cert)]
    else:
        spots = [(u, cert.cell(key)[plane[0]], cert.cell(key)[plane[1]]) for u, key in enumerate(cert.keys)]
    expected = {}
    for box, across, up in spots:
        place = np.sum(canvas.up.starts <= up) - 1, np.sum(canvas.across.starts <= across) - 1
        expected.setdefault(place, set()).add(box)
    assert set(zip(*np.nonzero(canvas.values != EMPTY), strict=True)) == set(expected)
    assert all(canvas.values[place] in boxes for place, boxes in expected.items())


def limits(panel):
    return np.array([panel.get_xlim(), panel.get_ylim()])


def test_each_close_up_is_marked_and_the_last_shows_single_boxes():
    panels = plot(Certificate(GOLDEN), panels=3).axes
    boxes = Certificate(GOLDEN).endpoints()
    assert len(panels) == 3
    assert (limits(panels[0])[:, 0] < boxes[:, :, 0]).all()
    assert (limits(panels[0])[:, 1] > boxes[:, :, 1]).all()
    for outer, inner in itertools.pairwise(panels):
        (mark,) = (patch for patch in outer.patches if isinstance(patch, Rectangle))
        assert np.allclose(mark.get_bbox().get_points().T, limits(inner))
        assert (np.ptp(limits(inner), axis=1) < np.ptp(limits(outer), axis=1)).all()
    window = limits(panels[-1])
    drawn = {tuple(path.get_extents().get_points().T.ravel()) for path in panels[-1].collections[0].get_paths()}
    inside = boxes[((boxes[:, :, 0] > window[:, 0]) & (boxes[:, :, 1] < window[:, 1])).all(axis=1)]
    assert set() < {tuple(box.ravel()) for box in inside} <= drawn <= {tuple(box.ravel()) for box in boxes}


@pytest.mark.slow
def test_zoom_on_a_point_or_a_window():
    centre = np.array(exact_box(sample("henon"), 100), dtype=float).mean(axis=1)
    window = limits(plot(GOLDEN, zoom=centre.tolist()).axes[-1])
    assert ((window[:, 0] < centre) & (centre < window[:, 1])).all()
    assert np.ptp(window[0]) < 0.5
    assert plot(GOLDEN, zoom=[50, 50]).axes[-1].collections[0].get_paths()
    for panels in (None, 1, 4):
        figure = plot(GOLDEN, zoom=[(-0.5, 0.25), (0.1, 0.4)], panels=panels)
        assert limits(figure.axes[-1]).tolist() == [[-0.5, 0.25], [0.1, 0.4]]


def test_the_pieces_have_a_colour_each(tmp_path):
    (boxes,) = plot(saved(sample("two pieces"), tmp_path), panels=1).axes[0].collections
    sides = [bool(path.vertices[0, 0] > 0.5) for path in boxes.get_paths()]
    colours = list(map(tuple, boxes.get_facecolors()))
    assert len(set(zip(sides, colours, strict=True))) == len(set(colours)) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "name", "start", "options"),
    [
        ("line", "a.png", b"\x89PNG", ["--zoom", "-0.1:0.2", "--color", "rank"]),
        ("space", "a.PDF", b"%PDF", ["--axes", "z,x", "--color", "depth"]),
        ("full", "a.svg", b"<?xml", ["--zoom", "-0.5,-0.5", "--panels", "2"]),
    ],
)
def test_the_command_writes_each_format_whatever_the_label(kind, name, start, options, tmp_path):
    cert = sample(kind)
    cert.statement["name"] = "$\\bad{$ \x00\x1b <script> 写像"
    run("plot", saved(cert, tmp_path), "-o", tmp_path / name, *options)
    data = (tmp_path / name).read_bytes()
    assert data.startswith(start)
    assert b"<script>" not in data


def test_a_notebook_can_show_the_figure(tmp_path):
    assert plot(saved(sample("full"), tmp_path))._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"output": "a.jpg"}, r"\.png, \.svg or \.pdf"),
        ({"output": "c.png"}, "it is the input"),
        ({"output": "absent/a.png"}, "does not exist"),
        ({"zoom": [1]}, "X,Y"),
        ({"zoom": [0, (0, 1)]}, "X,Y"),
        ({"zoom": [0, float("nan")]}, "finite"),
        ({"zoom": [(1, 0), (0, 1)]}, "reversed"),
        ({"zoom": [(5, 6), (0, 1)], "output": "a.png"}, "misses the cover"),
        ({"axes": ["x", "x"]}, "two different"),
        ({"axes": ["x", "t"]}, "x, y"),
        ({"color": "red"}, "piece, depth or rank"),
        ({"panels": 0}, "from 1 to 9"),
    ],
)
def test_refusals(arguments, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UsageError, match=reason):
        plot(saved(sample("full"), tmp_path, "c.png"), **arguments)
    assert os.listdir() == ["c.png"]


def test_says_how_to_install_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(UsageError, match=r'pip install "\.\[plot\]"'):
        plot(saved(sample("full"), tmp_path))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("kind", "labels"), [("circle", "x mod 1"), ("cylinder", "y mod 2*pi"), ("arc", "x mod 2*pi")])
def test_an_angle_is_labelled_with_its_circle(kind, labels, tmp_path):
    panel = plot(Certificate(saved(sample(kind), tmp_path)), tmp_path / "c.png").axes[0]
    assert labels in (panel.get_xlabel(), panel.get_ylabel()) and (tmp_path / "c.png").stat().st_size


@pytest.mark.slow
def test_a_whole_torus_is_coloured_by_rank_unless_told_otherwise(tmp_path):
    certificate = Certificate(saved(sample("torus"), tmp_path))
    for name, options in {"default": {}, "rank": {"color": "rank"}, "piece": {"color": "piece"}}.items():
        plot(certificate, tmp_path / f"{name}.png", panels=1, **options)
    default, rank, piece = ((tmp_path / f"{name}.png").read_bytes() for name in ("default", "rank", "piece"))
    assert default == rank != piece
