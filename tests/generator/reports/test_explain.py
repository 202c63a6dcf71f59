"""finres explain."""

import re
from fractions import Fraction

import pytest

import finres
from finres.errors import UsageError
from finres.frc.reader import Reader
from finres.reports.explain import boxes_at, explain_box, explain_point
from generator.samples import ROUND_KINDS, edge_list, exact_box, run, sample, saved
from generator.support import ROOT
from soundness import sharp_oracle


@pytest.mark.parametrize("kind", ["line", "space", "henon"])
def test_explain_shows_the_numbers_of_a_box(kind, tmp_path, capsys):
    cert = sample(kind)
    box = len(cert.keys) // 2
    run("explain", saved(cert, tmp_path), "--box", box)
    _, own, *images, _, successors, notice = capsys.readouterr().out.split("\n\n")
    assert f"depth {cert.depth[box]}, rank {cert.rank[box]}" in own
    decimals = re.findall(r"\] +-?\d+ +(\S+)", own)
    assert list(map(Fraction, decimals)) == [end for side in exact_box(cert, box) for end in side]
    assert len(images) == len(cert.axes)
    for axis, image in enumerate(images):
        first, size = cert.blocks[box][axis]
        units = [int(line.split()[1]) for line in image.splitlines()[1:]]
        assert (len(units), units) == (6, sorted(units))
        assert (units[0], units[-1]) == (cert.lo[axis][first], cert.hi[axis][first + size - 1])
    rows = [line.split() for line in successors.splitlines()[2:]]
    expected = [(v, cert.depth[v], cert.rank[v]) for u, v in edge_list(cert) if u == box]
    assert [(int(row[0]), int(row[-2]), int(row[-1])) for row in rows] == expected
    assert "does not verify" in notice


def test_explain_encloses_the_exact_image(tmp_path, capsys):
    cert = sample("line")
    run("explain", saved(cert, tmp_path), "--box", 0)
    low, high = map(Fraction, re.findall(r"^  [LH] +\S+ +(\S+)", capsys.readouterr().out, re.MULTILINE))
    exact = [1 - Fraction("1.7") * abs(end) for end in exact_box(cert, 0)[0]]
    assert 0 <= exact[0] - low < 2**-19
    assert 0 <= high - exact[1] < 2**-19


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["line", "space", "plane", "circle", "torus"])
def test_the_gaps_and_reaches_give_the_sharp_bound(kind, tmp_path):
    plane = finres.make_system(variables=["x", "y"], map=["1 + y - 1.6*x^2", "0.05*x"], region=[[-2, 2], [-0.1, 0.1]])
    path = finres.certify(plane, tmp_path / "c.frc", grid=(101, 20)).path if kind == "plane" else None
    reader, needs = Reader(path or saved(sample(kind), tmp_path)), []
    for box in range(reader.header.boxes):
        text = "\n".join(explain_box(reader, box))
        gaps, reaches = (list(map(int, re.findall(rf"  {word} +(\d+)", text))) for word in ("gap", "reach"))
        block, own = map(Fraction, re.findall(r"needs ρ = (\S+)\.$", text, re.MULTILINE))
        square = min(sum(r * r for r in reaches) - r * r + g * g for g, r in zip(gaps, reaches, strict=True))
        assert block == pytest.approx(sharp_oracle.root(square) * 2**-reader.header.scale, rel=1e-7)
        needs += [block, own]
    assert max(needs) == pytest.approx(2 * finres.check(reader.path, sharp=True).sharp_resolution, rel=1e-3)


def test_explain_an_undefined_map(tmp_path, capsys):
    cert = sample("line")
    cert.statement["map"] = ["sqrt(x)"]
    run("explain", saved(cert, tmp_path), "--box", 0)
    assert "undefined" in capsys.readouterr().out


@pytest.mark.parametrize("kind", ["line", "two pieces", "full"])
def test_boxes_at_a_point_are_open_and_overlap(kind, tmp_path):
    cert = sample(kind)
    reader = Reader(saved(cert, tmp_path))
    boxes = [exact_box(cert, box) for box in range(len(cert.keys))]
    for box in boxes[:: len(boxes) // 6]:
        for end in (0, 1):
            for shift in (-Fraction(1, 10**30), 0, Fraction(1, 10**30)):
                point = [side[end] + shift for side in box]
                holds = [all(lo < x < hi for x, (lo, hi) in zip(point, other, strict=True)) for other in boxes]
                assert boxes_at(reader, point) == [u for u, inside in enumerate(holds) if inside]


def test_explain_at(tmp_path, capsys):
    path = saved(sample("full"), tmp_path)
    run("explain", path, "--at", "-0.5,-.5")
    assert re.findall(r"^Box (\d+)", capsys.readouterr().out, re.MULTILINE) == ["0", "1", "4", "5"]
    run("explain", path, "--at", "-7,1e9")
    assert "No box holds" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("option", "value", "reason"),
    [("--box", -1, "0 to 15"), ("--box", 16, "0 to 15"), ("--at", "1", "each of x, y"), ("--at", "1,nan", "--at")],
)
def test_explain_refuses(option, value, reason, tmp_path):
    with pytest.raises(UsageError, match=reason):
        run("explain", saved(sample("full"), tmp_path), option, value)


@pytest.mark.parametrize("kind", ROUND_KINDS)
def test_explain_follows_a_block_round_a_circle(kind, tmp_path):
    cert = sample(kind)
    reader, edges = Reader(saved(cert, tmp_path)), edge_list(cert)
    wrapping = [u for u, block in enumerate(cert.blocks) if any(map(lambda b, n: sum(b) > n, block, cert.axes))]
    assert wrapping
    for box in {*wrapping[:3], len(cert.keys) - 1}:
        paragraphs = "\n".join(explain_box(reader, box)).split("\n\n")
        listed = [int(line.split()[0]) for line in paragraphs[-1].splitlines()[2:]]
        assert sorted(listed) == [v for u, v in edges if u == box]
        for image in paragraphs[2 : 2 + len(cert.axes)]:
            units = [int(line.split()[1]) for line in image.splitlines() if re.match(r"  (lo|hi|L |H )", line)]
            assert (len(units), units) == (6, sorted(units))


def test_a_point_is_found_on_any_lap(tmp_path):
    reader = Reader(saved(sample("circle"), tmp_path))
    for lap in (-3, 0, 1):
        assert explain_point(reader, [Fraction(lap)])[0].endswith("box 22.")
        assert explain_point(reader, [lap + Fraction(1, 2**20)])[0].endswith("boxes 0, 22.")
        assert explain_point(reader, [lap + Fraction(1, 2)])[0].endswith("box 11.")


def test_explain_shows_the_patch_and_its_enclosure():
    reader = Reader(ROOT / "certificates" / "patches.frc")
    sides, cells = reader.patch_sides(0), reader.cells(reader.keys(0))
    on_seam = (cells[:, 0] == reader.axes[0] - 1) & (sides > 0)
    for box in {*range(0, len(sides), 97), int(sides.argmin()), int(on_seam.nonzero()[0][0])}:
        text = "\n".join(explain_box(reader, box))
        assert re.findall(r"Its patch has side (\d+)", text) == [str(sides[box])] * int(sides[box] > 0)
        assert text.count("    along ") == 4 * (sides[box] > 0)
        images = [part for part in text.split("\n\n") if part.startswith("Image on")]
        tables = [list(map(int, re.findall(r"^  (?:lo\S+|hi\S+|L|H) +(\S+)", part, re.MULTILINE))) for part in images]
        assert [(len(units), units) for units in tables] == [(6, sorted(units)) for units in tables] != []


@pytest.mark.slow
def test_the_inner_bounds_of_patches_give_the_sharp_bound(tmp_path):
    system = finres.make_system(
        variables=["x", "y"], map=["1 + y - 1.6*x*(x + y)", "0.05*x"], region=[[-2, 2], [-1, 1]]
    )
    reader = Reader(finres.certify(system, tmp_path / "c.frc", grid=(151, 100), enclosure="patch").path)
    text = "\n".join(line for box in range(reader.header.boxes) for line in explain_box(reader, box))
    needed = max(map(Fraction, re.findall(r"needs ρ = (\S+)\.$", text, re.MULTILINE)))
    assert needed == pytest.approx(2 * finres.check(reader.path, sharp=True).sharp_resolution, rel=1e-4)
