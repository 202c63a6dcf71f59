"""`certify --sharp`: the grid that it picks, and the resolution that it reports."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

import finres
from generator.support import ROOT, THEOREM, command


def certify(folder, *words):
    """The generator's report, once the checker has found no more than it promises."""
    fields = command("certify", *words, "--json", "--tree", "bfs", "-o", folder / "c.frc").fields
    verdict = finres.check(folder / "c.frc", sharp=True)
    promised = Fraction(str(fields["sharp_resolution"]))
    assert verdict.sharp_resolution <= promised <= verdict.sharp_resolution * Fraction("1.00002")
    assert promised <= Fraction(str(fields["resolution"])) / 2
    return fields


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("grid", "bound", "truth"),
    [("446x159", 0.0050922, 0.0050529), ("2132x761", 0.0010710, 0.0010583), ("2200x830", 0.0010153, 0.0010073)],
)
def test_reference_values(tmp_path, grid, bound, truth):
    """From a separate computation in floats: the same rule, and a lower bound from the corners of blocks."""
    fields = certify(tmp_path, "henon", "--grid", grid, "--sharp")
    assert truth < fields["sharp_resolution"] == pytest.approx(bound, rel=1e-4)
    plain = command("certify", "henon", "--grid", grid, "--json", "--tree", "bfs", "-o", tmp_path / "c.frc").fields
    assert plain["sharp_resolution"] is None
    assert [plain[key] for key in ("digest", "resolution")] == [fields[key] for key in ("digest", "resolution")]


def test_a_released_certificate_proves_more():
    verdict = finres.check(ROOT / "certificates" / "henon-1e-2.frc", sharp=True)
    assert 0.0016751 < verdict.sharp_resolution == pytest.approx(0.0016825, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "resolution", "share"),
    [
        ("henon", 1e-3, 0.08),
        ("lozi", 2e-3, 0.13),
        ("logistic", 1e-3, 0.31),
        ("henon3d", 8e-3, 0.3),
        ("ikeda", 2e-2, 0.5),
    ],
)
def test_it_needs_fewer_boxes_and_wastes_little(tmp_path, name, resolution, share):
    fields = certify(tmp_path, name, "--resolution", resolution, "--sharp")
    assert 0.95 * resolution < fields["sharp_resolution"] <= resolution
    assert fields["boxes"] < share * finres.certify(name, tmp_path / "p.frc", resolution=resolution, tree="bfs").boxes


@pytest.mark.slow
def test_no_other_shape_has_many_fewer_boxes(tmp_path):
    chosen = certify(tmp_path, "henon", "--resolution", "5e-4", "--sharp")["boxes"]
    for ratio in (0.5, 0.7, 0.9, 1.3):
        width = 1e-3 / math.hypot(1, ratio + 0.3)
        grid = math.ceil(2.8 / width), math.ceil(1 / width / ratio)
        assert chosen < 1.03 * finres.certify("henon", tmp_path / "c.frc", grid=grid, tree="bfs").boxes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variables", "formulas"),
    [
        ("x, y", '"1 + 10*y - 1.4*x^2", "0.03*x"'),
        ("x, y", '"1 + 1000*y - 1.4*x^2", "0.0003*x"'),
        ("y, x", '"0.0003*x", "1 + 1000*y - 1.4*x^2"'),
        ("x, y, z", '"1 - 1.4*x^2 + 300*z", "x/50", "y/20"'),
    ],
)
def test_a_variable_of_small_scale_gets_short_sides(tmp_path, variables, formulas):
    """Such a Hénon map is no harder than the usual one, which takes 12,500 boxes."""
    (tmp_path / "s.toml").write_text(f"variables = [{variables}]\nmap = [{formulas}]")
    fields = certify(tmp_path, tmp_path / "s.toml", "--resolution", "2e-3", "--sharp")
    assert fields["boxes"] < 12_500 and fields["edges"] < 10 * fields["boxes"] and fields["sharp_resolution"] > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("kink", ["0", "0.1234"])
def test_a_grid_line_is_put_on_a_kink(tmp_path, kink):
    """With the kink inside an interval, the gap would be up to 1.9 cells, and not 1."""
    (tmp_path / "s.toml").write_text(f'variables = ["x"]\nmap = ["0.9 - 1.7*abs(x - {kink})"]\nregion = [[-1, 1]]')
    for count in (9001, 10_007):
        fields = certify(tmp_path, tmp_path / "s.toml", "--resolution", f"1/{count}", "--sharp")
        assert count <= fields["grid"][0] < 1.07 * count


@pytest.mark.slow
def test_a_resolution_so_coarse_that_the_cover_leaks(tmp_path):
    assert certify(tmp_path, "henon", "--resolution", "0.02", "--sharp")["boxes"] < 8000


@pytest.mark.slow
def test_the_key_the_option_and_the_argument_agree(tmp_path):
    system = replace(finres.load_system(THEOREM), resolution=Fraction(1, 300))
    for name, each in (("plain", system), ("sharp", replace(system, sharp=True))):
        (tmp_path / f"{name}.toml").write_text(each.to_toml(), "utf-8")
    digest = certify(tmp_path, tmp_path / "sharp.toml")["digest"]
    assert certify(tmp_path, tmp_path / "plain.toml", "--sharp", "--work-dir", tmp_path / "work")["digest"] == digest
    certificate = finres.certify(system, tmp_path / "c.frc", sharp=True, tree="bfs", jobs=1)
    assert certificate.digest == digest and not certificate.system.sharp
    assert finres.check(certificate, replace(system, sharp=True)).sharp_resolution <= system.resolution
    assert finres.check(certificate, system, sharp=True).check == "claim"
    assert finres.make_system(variables=["x"], map=["x"], sharp=True).sharp


def test_it_says_how_to_verify_it(tmp_path):
    status, out, _ = command("certify", "henon", "--grid", "446x159", "--sharp", "-o", tmp_path / "c.frc")
    assert status == 0 and "resolutions > 0.00509217.\nThat is by the sharp bound" in out
    assert out.endswith("c.frc --sharp\n")


@pytest.mark.slow
def test_ranges_may_blur_twice_as_much(tmp_path):
    words = ["henon", "--set", "a=1.3995:1.4005", "--resolution", "1.5e-3"]
    assert "leaves no room" in command("certify", *words, "-o", tmp_path / "c.frc").err
    assert certify(tmp_path, *words, "--sharp")["sharp_resolution"] <= 1.5e-3
    assert "leaves no room" in command("certify", *words[:-1], "5e-4", "--sharp", "-o", tmp_path / "c.frc").err
