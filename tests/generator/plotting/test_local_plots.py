"""The pictures of chaos and orbit certificates."""

import numpy as np
import pytest
from matplotlib.path import Path

import finres
from finres.frc import chaos_rows
from finres.frc.solids import Solids
from finres.plotting import shadows
from generator.local_samples import built, henon, saved
from soundness.local.examples import chaotic


def window(panel):
    return np.array([panel.get_xlim(), panel.get_ylim()])


def is_covered(panel, point):
    return any(path.contains_point(point) for path in panel.collections[0].get_paths())


def test_the_close_ups_are_nested_and_end_on_a_whole_tube():
    figure = finres.plot(henon())
    assert f"entropy ≥ {float(finres.ChaosCertificate(henon()).entropy)}" in figure.get_suptitle()
    windows = np.array([window(panel) for panel in figure.axes])
    assert len(windows) > 1 and (np.diff(windows, axis=0) * [1, -1] >= -1e-12).all()
    (tube,) = figure.axes[-1].collections[-1].get_paths()
    corners = (tube.vertices - windows[-1, :, 0]) / np.ptp(windows[-1], axis=1)
    assert corners.min() > 0 and corners.max() < 1 and np.ptp(corners, axis=0).max() > 0.2


def test_zoom_and_panels():
    (panel,) = finres.plot(henon(), zoom=[(0, 1), (0, 0.25)], panels=1).axes
    assert window(panel).tolist() == [[0, 1], [0, 0.25]]
    panels = finres.plot(henon(), zoom=(0.631, 0.189), panels=3).axes
    assert len(panels) == 3 and np.abs(window(panels[-1]).mean(axis=1) - (0.631, 0.189)).max() < 0.05


def test_a_picture_does_not_depend_on_the_batches(monkeypatch):
    whole = finres.plot(henon()).axes
    monkeypatch.setattr(chaos_rows, "ENTRIES_AT_ONCE", 500)
    assert np.array_equal([*map(window, whole)], [*map(window, finres.plot(henon()).axes)])


def test_a_thin_tube_shows_in_an_image(monkeypatch, tmp_path):
    monkeypatch.setattr(shadows, "_MOST_OUTLINED", 0)
    cert = chaotic("henon")
    cert.frames[0].matrix = [[2**28, 0], [2**27, 2]]
    (image,) = finres.plot(saved(cert, tmp_path), panels=1).axes[0].images
    opacity = image.get_array()[::-1, :, 3]
    height, width = opacity.shape
    assert opacity[:, width // 10 : -width // 10].max(axis=0).min() > 200 and (opacity > 0).mean() < 0.01
    assert abs(opacity[:, width // 4].argmax() - height / 4) < 3


def test_a_shadow_holds_every_corner_of_its_solid():
    axes = np.array([[1.0, -2, 0, 3, -1], [2, 1, -1, 0, 0]])
    (outline,) = shadows.outlines(Solids(np.array([[5.0], [7]]), axes[:, :, None]))
    signs = np.array(np.meshgrid(*[[-1, 1]] * 5)).reshape(5, -1)
    assert Path(outline).contains_points(0.999 * (axes @ signs).T + (5, 7)).all()
    assert {*map(tuple, outline)} <= {*map(tuple, (axes @ signs).T + np.array([5, 7]))}


def test_on_a_circle_the_graph_runs_through_the_links_on_both_sides_of_the_seam(tmp_path):
    (panel,) = finres.plot(built("circle", tmp_path), panels=1).axes
    assert window(panel).tolist() == [[0, 1], [0, 1]] and not is_covered(panel, (0.5, 0.5))
    assert all(is_covered(panel, (x, 5 * x % 1)) for x in (0.065, 0.935, 0.39, 0.405))


def test_axes_choose_the_projection(tmp_path):
    panel = finres.plot(built("solenoid", tmp_path), axes=["z", "x"]).axes[0]
    assert np.allclose(window(panel), [[-1.08, 1.08], [0, 2 * np.pi]]) and panel.get_ylabel() == "x mod 2*pi"


@pytest.mark.parametrize(
    ("name", "said", "points"),
    [
        ("cat", "period 2, a saddle", [[0.2, 0.4], [0.8, 0.6]]),
        ("source beside a kink", "a source", [[-0.2, 0.6], [0.6, -0.2]]),
        ("sink", "fixed point, a sink", [[0.739085, 0.739085]]),
        ("elliptic", "not decided", [[np.pi, 0]]),
    ],
)
def test_an_orbit(tmp_path, name, said, points):
    figure = finres.plot(built(name, tmp_path))
    orbit, widths = figure.axes
    assert said in figure.get_suptitle().lower() and np.allclose(orbit.lines[-1].get_xydata(), points, atol=1e-6)
    assert sorted(text.get_text() for text in orbit.texts) == [*map(str, range(len(points)))]
    boxes = finres.OrbitCertificate(tmp_path / "c.frc").points
    assert np.allclose(widths.lines[0].get_ydata(), [float(box[0][1] - box[0][0]) for box in boxes], atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["torus", "cat"])
@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_formats(tmp_path, name, suffix, start):
    finres.plot(built(name, tmp_path), tmp_path / f"p.{suffix}")
    assert (tmp_path / f"p.{suffix}").read_bytes().startswith(start)
