"""Each forged folder breaks what it says and no more; the checker rejects it for that, and accepts its twin."""

import re
from pathlib import Path

import pytest

from soundness.oracle import checks_of
from soundness.survey.forgeries import FORGERIES, TWINS
from soundness.survey.judge import accepted, rejected


def cases(names):
    """Those at the ends of a cover are many and dear, and test_survey_limits.py has quick tests of the same."""
    return [pytest.param(name, marks=[pytest.mark.slow] * ("_at_the_end_" in name)) for name in names]


@pytest.mark.parametrize("name", cases(FORGERIES))
def test_the_oracle_and_the_checker_find_the_intended_fault(name):
    fault, make = FORGERIES[name]
    assert not rejected(make(), fault)


@pytest.mark.parametrize("name", cases(TWINS))
def test_the_oracle_and_the_checker_accept_the_twin(name):
    assert accepted(TWINS[name]())


def test_every_check_of_a_folder_has_a_forgery():
    page = (Path(__file__).parents[2] / "docs" / "format.md").read_text(encoding="utf-8")
    checks = set(re.findall(r"^\| `(\w+)` \|", page.partition("### Checks of a folder")[2], re.MULTILINE))
    assert len(checks) >= 6 and checks <= checks_of(fault for fault, _ in FORGERIES.values())
