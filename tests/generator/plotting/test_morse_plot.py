from fractions import Fraction

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import finres
from finres.errors import UsageError
from finres.frc.morse_order import direct_successors
from finres.frc.morse_summary import MorseSet
from finres.plotting.morse import layers, page
from finres.plotting.morse.colours import BLIND_COLOUR, ENCLOSURE_COLOUR, LEAVING_COLOUR, pale, set_colours
from finres.plotting.morse.graph import draw_graph
from generator.samples import run

WELL = "x + 0.3*(x - x^3)"  # sinks at -1 and 1, and a source at 0
SYSTEMS = {
    "wells": ([WELL, "y/2"], [[-1.5, 1.5], [-1, 1]], "0.001"),
    "line": ([WELL], [[-1.5, 3]], "0.01"),
    "space": (["x/2", "y/2", WELL.replace("x", "z")], [[-1, 1], [-1, 1], [-1.5, 1.5]], "0.1"),
    "seam": (["x - 0.1*sin(2*pi*x) mod 1", "y/2"], [[0, 1], [-1, 1]], "0.01"),
    "drift": (["x + 1", "y/2"], [[0, 3], [-1, 1]], "0.1"),
    "root": (["sqrt(x)", "y/2"], [[-1, 2], [-1, 1]], "0.05"),
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("morse")

    def make(name):
        formulas, region, resolution = SYSTEMS[name]
        path = folder / f"{name}.frc"
        if not path.exists():
            system = finres.make_system(
                variables=["x", "y", "z"][: len(region)], map=formulas, region=region, name="$a^$"
            )
            finres.morse(system, path, resolution=resolution, jobs=1)
        return finres.MorseCertificate(path)

    return make


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr(page, "_FINENESS", 0.4)


def colour_at(panel, x, y):
    """The colour of a panel's images at a point."""
    for image in reversed(panel.images):
        left, right, bottom, top = image.get_extent()
        pixels = image.get_array()
        pixel = pixels[
            int((y - bottom) / (top - bottom) * len(pixels)), int((x - left) / (right - left) * pixels.shape[1])
        ]
        if pixel[3]:
            return to_hex(pixel / 255)


def colour_of(certificate, *point):
    """The colour of the set at a point."""
    (number,) = certificate.set_at(point)
    assert number >= 0
    return set_colours(certificate.sets)[number]


def texts(artist):
    return [text.get_text() for text in artist.findobj(Text) if text.get_text()]


def morse_set(*reaches, may_leave=False):
    attracting = not reaches and not may_leave
    return MorseSet((), 1, 1, attracting, reaches, Fraction(attracting, 3), may_leave)


def graph_of(sets, inches=(3, 4)):
    axes = Figure(figsize=inches).add_axes((0, 0, 1, 1))
    draw_graph(axes, sets, set_colours(sets))
    return axes, {each.get_gid(): each for each in axes.collections}


def test_an_arrow_is_left_out_if_a_longer_way_gives_it():
    sets = [morse_set(), morse_set(), morse_set(0, may_leave=True), morse_set(0, 1, 2, may_leave=True)]
    assert direct_successors(sets) == [[], [], [0, -1], [1, 2]]
    assert direct_successors([]) == []


def test_sets_that_reach_each_other_keep_their_arrows():
    sets = [morse_set(), morse_set(0, 2, may_leave=True), morse_set(0, 1, may_leave=True)]
    assert direct_successors(sets) == [[], [0, 2, -1], [0, 1, -1]]
    assert len(graph_of(sets)[1]["arrows"].get_segments()) == 6


def test_the_graph_has_the_direct_arrows_and_attractors_at_the_bottom():
    sets = [morse_set(), morse_set(), morse_set(0), morse_set(0, 1, 2, may_leave=True)]
    axes, parts = graph_of(sets)
    places = {text.get_text(): np.array(text.get_position()) for text in axes.texts}
    nodes = {name: places[name] for name in ("0", "1", "2", "3", "exit")}

    def nearest(point):
        return min(nodes, key=lambda name: np.linalg.norm(nodes[name] - point))

    arrows = sorted((nearest(line[0]), nearest(line[-1])) for line in parts["arrows"].get_segments())
    assert arrows == [("2", "0"), ("3", "1"), ("3", "2"), ("3", "exit")]
    assert nodes["0"][1] == nodes["1"][1] == nodes["exit"][1] < nodes["2"][1] < nodes["3"][1]
    assert [to_hex(face) for face in parts["nodes"].get_facecolor()] == [*set_colours(sets)[:2], "#ffffff", "#ffffff"]
    assert "period 1\nbasin 33.3%" in places
    assert sorted(text.get_text() for text in graph_of(sets, (0.8, 0.8))[0].texts) == sorted(nodes)


def test_a_huge_graph_has_every_node_but_no_numbers_and_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(layers, "MOST_ARROWS", 1000)
    sets = [morse_set()] * 1001 + [morse_set(k, k + 1) for k in range(1000)]
    axes, parts = graph_of(sets)
    assert len(parts["nodes"].get_offsets()) == 2001
    assert [text.get_text() for text in axes.texts] == ["1,000 of 2,000 arrows"]


def test_basins_are_pale_and_tiny_sets_show_in_the_panel_and_in_close_ups(made):
    wells = made("wells")
    figure = finres.plot(wells)
    main, *close_ups, graph = figure.axes
    assert len(close_ups) == 3
    for x in (-1, 1):
        assert colour_at(main, 0.6 * x, 0.5) == pale(colour_of(wells, x, 0))
    for x in (-1, 0, 1):
        assert colour_at(main, x, 0) == colour_of(wells, x, 0)
        close_up = close_ups[wells.set_at([x, 0])[0]]
        assert np.ptp(close_up.get_xlim()) < 0.01
        assert colour_at(close_up, x, 0) == colour_of(wells, x, 0)
    assert colour_at(main, 0.004, 0.9) == "#ffffff"
    assert len(main.patches) == 3
    assert {"0 (b)", "1 (c)", "2 (d)"} <= set(texts(main))
    assert texts(figure.legends[0]) == ["attracting set", "its basin", "other set", "undecided"]
    assert "exit" not in texts(graph)


def test_zoom_axes_and_panels_choose_the_windows(made):
    wells = made("wells")
    main, _ = finres.plot(wells, axes=["y", "x"], zoom=[(-0.5, 0.5), (0.5, 9)], panels=1).axes
    assert (main.get_xlim(), main.get_ylim(), main.get_xlabel()) == ((-0.5, 0.5), (0.5, 1.5), "y")
    assert colour_at(main, 0.3, 1.2) == pale(colour_of(wells, 1, 0))
    _, close_up, _ = finres.plot(wells, zoom=[-1, 0]).axes
    assert np.mean(close_up.get_xlim()) == pytest.approx(-1)
    assert colour_at(close_up, -1, 0) == colour_of(wells, -1, 0)


def test_the_line_has_the_graph_of_its_map_over_a_strip(made):
    line = made("line")
    above, strip, _ = finres.plot(line, panels=1).axes
    assert colour_at(above, 0.5, 0.6125) == ENCLOSURE_COLOUR
    assert colour_at(above, 1, 1) == colour_at(strip, 1, 0.5) == colour_of(line, 1)
    assert colour_at(above, 0.5, 2.5) == colour_at(strip, 0.5, 0.5) == pale(colour_of(line, 1))
    assert colour_at(strip, 2.9, 0.5) == LEAVING_COLOUR


def test_in_space_the_basins_are_on_a_slice_through_an_attractor(made):
    space = made("space")
    main, _ = finres.plot(space, panels=1).axes
    (note,) = (text for text in texts(main) if "slice z = " in text)
    z = float(note.split("= ")[1].replace("−", "-"))
    assert abs(z) == pytest.approx(1, abs=0.1)
    assert colour_at(main, 0.5, 0.5) == pale(colour_of(space, 0, 0, z))


def test_a_close_up_goes_across_a_seam(made):
    seam = made("seam")
    main, close_up, _ = finres.plot(seam, panels=2).axes
    turn = round(np.mean(close_up.get_xlim()))
    assert np.ptp(close_up.get_xlim()) < 0.1
    assert colour_at(close_up, turn - 1e-3, 0) == colour_at(close_up, turn + 1e-3, 0) == colour_of(seam, 0, 0)
    assert len(main.patches) == 2


def test_blind_leaves_are_black(made):
    figure = finres.plot(made("root"), panels=1)
    assert colour_at(figure.axes[0], -0.5, 0.5) == BLIND_COLOUR
    assert "blind" in texts(figure.legends[0])


def test_without_a_set_all_leaves_and_the_name_stays_plain(made):
    figure = finres.plot(made("drift"), panels=3)
    main, graph = figure.axes
    assert colour_at(main, 1, 0) == LEAVING_COLOUR
    assert "no Morse set" in texts(graph)
    assert figure.get_suptitle().startswith("$a^$: no Morse set")
    FigureCanvasAgg(figure).draw()


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_writes_vector_formats(made, tmp_path, suffix, start):
    finres.plot(made("drift"), tmp_path / f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_the_default_name_replaces_only_its_own_picture(made, tmp_path):
    (tmp_path / "a.frc").write_bytes(made("drift").path.read_bytes())
    Figure(figsize=(1, 1)).savefig(tmp_path / "a.png", dpi=180)
    mine = (tmp_path / "a.png").read_bytes()
    run("plot", tmp_path / "a.frc")
    run("plot", tmp_path / "a.frc")
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["a-2.png", "a.png"]
    assert (tmp_path / "a.png").read_bytes() == mine


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"color": "rank"}, "color does not apply to a Morse certificate"),
        ({"zoom": [5, 0]}, "the zoom misses the region, which is -1.5:1.5,-1:1"),
        ({"zoom": [(1.5, 2), (0, 1)]}, "the zoom misses the region"),
        ({"zoom": [1]}, "zoom must be a point X,Y"),
        ({"axes": ["x", "z"]}, "axes must name two different ones"),
        ({"panels": 10}, "panels must be a whole number"),
    ],
)
def test_bad_options_are_refused_and_leave_no_file(made, tmp_path, options, message):
    with pytest.raises(UsageError, match=message):
        finres.plot(made("wells"), tmp_path / "a.png", **options)
    assert not list(tmp_path.iterdir())
