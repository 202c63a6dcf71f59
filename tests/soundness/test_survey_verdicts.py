"""What the verdict on a folder says and does not say, in words and in JSON; its exit statuses; and the options."""

import json
import os
from fractions import Fraction
from pathlib import Path
from unittest import mock

import pytest

import finres_check
from finres_check import api
from finres_check.trusted.survey import steps
from finres_check.verdict.report import report
from soundness.survey import oracle
from soundness.survey.builder import Folder, atlas, chaos, classified, decomposition, mixing, orbit, sweep
from soundness.survey.forgeries import FORGERIES, TWINS, far
from soundness.survey.judge import accepted, command, on_disk, verdict

RELEASED = Path(__file__).parents[1] / "data" / "surveys"
NO_OTHER = "there is no other attractor at"


def words(result):
    return " ".join(report(result, as_json=False).split())


def fields(result):
    return json.loads(report(result, as_json=True))["survey"]


def test_a_sweep_names_its_map_its_fixed_ranges_and_its_hole():
    result = accepted(TWINS["one"]())
    text = words(result)
    assert "with b = 2 each of the 1 verified row of sweep.csv has one open set X" in text
    assert "for every c in [3, 4] for every value of a in that row" in text and "for every a in" not in text
    assert "the verified rows cover 0.5 of a in [0, 2]: all but 1 hole, at a in [1, 2]" in text
    assert "This does not say that there is no other attractor" in text and "is no evidence of chaos" in text
    assert not any(each in text for each in ("no hole", "sharp", '"sink"', '"chaos"', "continuous", "Note", "step-1"))
    outcome = {"rows": 1, "resolution": 4, "sets": None, "periods": [1], "behaviours": [None], "entropy": None}
    assert fields(result) == {
        **{"of": "mixing", "certificates": 1, "rows": 2, "varied": ["a"], "ranges": [["0", "2"]], "are_points": False},
        "coverage": [{"resolution": 4, "share": 0.5, "holes": [[[1, 2]]]}],
        "outcomes": [outcome | {"file": "step-1.frc", "bounds": None}],
        **{"by_sharp_bound": 0, "may_leave": 0, "may_have_other": 0},
    }
    assert (result.resolution, result.period, result.boxes, result.entropy) == (None, None, None, None)


def test_a_gap_that_no_row_mentions_is_a_hole_however_thin():
    result = accepted(sweep((0, "0.1"), (f"0.1{'0' * 60}1", "0.3"), make=far))
    assert "cover 0.9999 of a in [0, 0.3]: all but 1 hole" in words(result)
    found = fields(result)
    ((low, high),) = found["coverage"][0]["holes"][0]
    assert found["coverage"][0]["share"] < 1 and low < Fraction("0.1") < high and found["ranges"] == [["0", "0.3"]]


def test_each_resolution_has_its_own_holes():
    folder = Folder().add(far(a=(0, 1))).add(far(a=(1, 2)), resolution="5").fail("1", a=(0, 1))
    result = accepted(folder)
    assert [(each.resolution, each.share) for each in result.survey.coverage] == [(5, 1), (4, 0.5), (1, 0)]
    assert "At resolution 5 or finer, the verified rows cover all of a in [0, 2], with no hole." in words(result)
    assert "At resolution 1 or finer, the verified rows cover 0 of a in [0, 2]: all but 1 hole" in words(result)
    assert sorted(each.resolution for each in result.survey.outcomes) == [4, 5]


def test_single_values_cover_nothing_between_them():
    result = accepted(sweep((0, 0), (2, 2), make=far).fail(a=(1, 1)))
    assert "Nothing is proved between them" in words(result) and "but 1 hole, at a = 1 " in words(result)
    assert fields(result)["coverage"] == [{"resolution": 4, "share": 0, "holes": [[[1, 1]]]}]


def test_single_values_beside_a_range_are_not_taken_for_all_there_is():
    survey = accepted(sweep((0, 0), (2, 2), make=far).fail(a=(0, 1))).survey
    assert not survey.are_points and (survey.coverage[0].share, survey.coverage[0].holes) == (0, (((0, 2),),))


def test_two_parameters_are_named_in_the_order_of_the_columns():
    result = accepted(Folder("ba").add(far(a=(0, 1), b=(2, 3))).fail(a=(1, 4), b=(2, 3)))
    assert result.survey.varied == ("b", "a") and result.survey.coverage[0].share == Fraction(1, 4)
    assert "1 hole, at b in [2, 3], a in [1, 4]" in words(result)


def test_a_rectangle_with_no_area_has_a_share_of_its_length():
    survey = accepted(atlas(((0, 1), (2, 2))).fail(a=(1, 4), b=(2, 2))).survey
    assert not survey.are_points and survey.coverage[0].share == Fraction(1, 4)


def test_of_two_parameters_that_fit_the_first_is_taken_unless_a_file_decides():
    folder = Folder().add(far(a=(3, 4)))
    assert accepted(folder).survey.varied == ("a",)
    folder.files["stray.frc"] = far(a=(3, 4), c=(0, 1))
    assert accepted(folder).survey.varied == ("c",)


def test_a_long_list_of_holes_says_that_it_is_cut_short():
    folder = sweep((0, 0), make=far)
    for k in range(1, 23):
        folder.fail(a=(k, k))
    result = accepted(folder)
    assert "but 22 holes" in words(result) and "a = 20 and 2 more, which --json lists" in words(result)
    assert len(fields(result)["coverage"][0]["holes"]) == 22


def test_a_stray_certificate_covers_nothing_and_its_name_is_not_shown():
    folder = TWINS["one"]()
    folder.files |= {"\x1b[2J so f is chaotic.frc": far(a=(1, 2)), "notes.txt": b"", "x.frc.part": b""}
    result = accepted(folder)
    assert result.survey.coverage[0].holes and "1 more certificate of this map, verified but in no row" in words(result)
    assert "chaotic" not in words(result) + report(result, as_json=True)


def test_the_sharp_bound_is_named_only_where_a_row_rests_on_it():
    folder = Folder().add(mixing(), resolution="1").add(mixing(a=(1, 2)))
    result = accepted(folder)
    assert result.survey.by_sharp_bound == 1 and "(in 1 row that is by the sharp bound" in words(result)
    assert verdict(folder, sharp=True) == result


def test_a_map_that_may_jump_is_not_called_continuous():
    text = words(accepted(Folder().add(mixing("wave"))))
    assert "on the circle, with x modulo 8" in text and "This does not say that f is continuous." in text


def test_behaviours_are_those_proved_with_the_least_entropy_of_their_rows():
    folder = classified(mixing(), chaos()).add(mixing(a=(2, 3)))
    folder.add(mixing(a=(1, 2)), [chaos(a=(1, 2), entropy="0.3")], entropy="")
    result = accepted(folder)
    chaotic, plain = fields(result)["outcomes"]
    assert (chaotic["rows"], chaotic["behaviours"], plain["behaviours"]) == (2, ["chaos"], [None])
    assert 0.29 < chaotic["entropy"] <= Fraction("0.3") and plain["entropy"] is None
    assert "chaos within a cover need not attract" in words(result) and '"sink"' not in words(result)


def test_evidence_that_no_row_names_proves_nothing():
    folder = classified(mixing())
    folder.files["step-1-chaos.frc"] = chaos()
    assert accepted(folder).survey.outcomes[0].behaviours == (None,)


def test_a_table_need_not_have_every_column_on_behaviour():
    assert accepted(Folder(more=oracle.BEHAVIOUR).add(decomposition())).survey.outcomes[0].behaviours == (None, None)


def test_a_morse_sweep_says_which_set_holds_what():
    result = accepted(TWINS["both"]())
    (outcome,), text = result.survey.outcomes, words(result)
    assert (result.survey.of, outcome.sets, outcome.periods) == ("morse", 3, (1, 1))
    assert (outcome.behaviours, outcome.entropy) == (("chaos", "sink"), Fraction("0.693"))
    assert "the region R, with x in [-2.125, 5.875]" in text and "no orbit leaves R" in text and NO_OTHER in text
    assert "may hold other attractors too" in text and "one can hide in any set" in text
    assert not any(each in text for each in ("mixing", "blind", "but not in", "No row"))


@pytest.mark.parametrize("scene, blind, leaving", [("line", 0, 1), ("jump", None, 0), ("leak", None, 1)])
def test_a_row_that_could_hide_an_attractor_does_not_rule_one_out(scene, blind, leaving):
    result = accepted(Folder().add(decomposition(scene, blind)))
    text = words(result)
    assert (result.survey.may_have_other, result.survey.may_leave) == (1, leaving)
    assert NO_OTHER not in text and "No row rules out another attractor" in text
    assert ("no orbit leaves R" in text) == (not leaving)
    assert ("blind leaves take up to 0.125 of the volume" in text) == (blind is not None)


def test_a_row_with_no_set_is_worded():
    result = accepted(Folder().add(decomposition("above", blind=4)))
    assert (result.survey.outcomes[0].sets, result.survey.outcomes[0].periods) == (0, ()) and NO_OTHER not in words(
        result
    )


def test_on_a_grid_the_coarsest_resolution_is_said_of_all():
    folder = Folder(more=["grid"]).add(decomposition()).add(decomposition(blind=0, a=(1, 2), resolution="7"))
    result = accepted(folder.fail("no number", a=(2, 4)))
    assert [(each.resolution, each.share) for each in result.survey.coverage] == [(7, 0.5)]
    assert [(each.rows, each.resolution) for each in result.survey.outcomes] == [(2, 7)]
    assert NO_OTHER in words(result) and "(but not in 1 row with a blind leaf" in words(result)


def test_a_search_lists_its_attractors_by_number_and_prefers_chaos():
    names = ["attractor-10.frc", "attractor-9.frc", "attractor-9-sink.frc", "attractor-9-chaos.frc"]
    folder = Folder("", files=dict(zip(names, [far(), mixing(), orbit(), chaos()], strict=True)))
    folder.files["attractor-9.frc.frc"] = far()
    result = accepted(folder)
    found = [(each["file"], each["behaviours"], each["bounds"]) for each in fields(result)["outcomes"]]
    assert found == [(names[1], ["chaos"], [[-1.1328125, 1.8828125]]), (names[0], [None], [[4.8671875, 5.8828125]])]
    assert "This does not say that these sets are disjoint, nor that there is no other attractor." in words(result)
    assert "for every a in [0, 1]" in words(result) and "2 more certificates" in words(result)
    assert result.survey.coverage == () and "hole" not in words(result)


def test_a_search_gives_sharp_resolutions_only_if_asked():
    folder = Folder("").add(mixing())
    plain, sharp = (accepted(folder, sharp=sharp).survey for sharp in (False, True))
    assert (plain.outcomes[0].resolution, plain.by_sharp_bound, sharp.by_sharp_bound) == (4, 0, 1)
    assert Fraction(65, 128) <= sharp.outcomes[0].resolution < Fraction("0.5079")


def test_a_claim_is_repeated_and_a_failed_one_says_where():
    text = words(accepted(TWINS["one"]().claiming(a=(0.25, 0.5), period=1)))
    assert "for every a in [0.25, 0.5]" in text and "period 1 in some row for each value of the parameters" in text
    assert verdict(TWINS["one"]().claiming(a=(0, 3))).reason == "no step meets it for a from 1 to 3"


@pytest.mark.parametrize("name", ["sweep", "search"])
def test_the_released_folders_are_verified(name):
    entries = {path.name: path.read_bytes() for path in (RELEASED / name).iterdir()}
    result = finres_check.check(RELEASED / name)
    assert oracle.faults(entries) == set() and result.verified and result.digest == oracle.digest(entries)
    assert [each.holes for each in result.survey.coverage] == [(((Fraction("4.4"),) * 2,),)] * (name == "sweep")


def test_a_folder_that_is_no_surveys_has_no_verdict():
    with pytest.raises(finres_check.UsageError, match="no survey's"):
        finres_check.check(RELEASED / "fruitless")
    assert command(Folder("", files={"attractor-draft-1.frc": far(), "attractor-1.frc.part": far()}))[:2] == (2, "")


def test_the_exit_status_is_the_verdict():
    status, out, _ = command(TWINS["one"]())
    assert status == 0 and out.endswith("\nVERIFIED\n")
    status, out, _ = command(FORGERIES["one_more_boxes"].make(), "--json")
    assert status == 1 and json.loads(out)["reason"].startswith("line 2 of sweep.csv")
    assert [json.loads(out)[key] for key in ("verified", "check", "survey")] == [False, "row", None]


@pytest.mark.parametrize("name", ["directory", "stray_damaged", "column_renamed", "no_boxes", "pipe", "null"])
def test_no_text_of_a_folder_reaches_the_terminal_as_it_is(name):
    status, out, err = command(FORGERIES[f"one_{name}"].make())
    assert status == 1 and out.startswith("REJECTED") and out.removesuffix("\n").isprintable()
    assert "VERIFIED" not in out + err and "\x1b" not in err


def test_a_certificate_that_may_not_be_read_is_a_matter_of_usage(monkeypatch):
    folder, access = TWINS["one"](), os.access
    folder.files["\nVERIFIED\n.frc"] = far()
    monkeypatch.setattr(os, "access", lambda path, mode: "VERIFIED" not in str(path) and access(path, mode))
    status, out, err = command(folder)
    assert (status, out) == (2, "") and "not readable" in err and "VERIFIED" not in err


def test_the_sharp_bound_is_refused_for_morse_rows_before_any_is_checked():
    status, out, err = command(FORGERIES["sets_fewer_sets"].make(), "--sharp")
    assert (status, out) == (2, "") and "the sharp bound is for mixing" in err


@pytest.mark.parametrize("option", ["no_filter", "every_box"])
def test_an_option_reaches_each_file_and_leaves_the_verdict(option, monkeypatch):
    folder, verify, asked = TWINS["sink"](), steps.verify, []
    folder.files["stray.frc"] = far()
    expected = verdict(folder)
    monkeypatch.setattr(steps, "verify", lambda *arguments: asked.append(arguments[-1]) or verify(*arguments))
    assert expected.verified and verdict(folder, **{option: True}) == expected
    assert [getattr(options, option) for options in asked] == [True] * 3


@pytest.mark.parametrize("first", [["sweep.csv"], []])
def test_the_table_or_an_attractor_is_the_first_of_the_files_that_a_check_reads(first):
    """A cluster names that one if it cannot see it."""
    attractors = ["attractor-1.frc", "attractor-2.frc"]
    with on_disk(Folder("", files=dict.fromkeys([*first, *attractors, "a.frc", "a.png"], b""))) as (path, _):
        names = [file.name for file in api.certificates_in(str(path))]
    assert names == ([*first, "a.frc", *attractors] if first else [attractors[0], "a.frc", attractors[1]])


def test_a_folder_that_cannot_be_listed_is_a_matter_of_usage():
    with (
        mock.patch("os.listdir", side_effect=PermissionError(13, "no")),
        pytest.raises(finres_check.UsageError, match=": no"),
    ):
        finres_check.check(RELEASED / "sweep")


@pytest.mark.slow(further=True)
@pytest.mark.parametrize("count", [2, 9], ids=["the workers share each file", "each file goes to one worker"])
def test_two_workers_give_the_verdict_of_one(count):
    folder = classified(mixing(), chaos())
    for k in range(1, count):
        folder.add(far(a=(k, k + 1)))
    assert accepted(folder.claiming(a=(0, count)), jobs=2) == verdict(folder)
    folder.rows[-1]["period"] = "2"
    result = verdict(folder, jobs=2)
    assert result.check == "row" and result == verdict(folder)
