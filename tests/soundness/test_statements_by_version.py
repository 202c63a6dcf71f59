"""What the text and the header of version 2 may hold, and that a file is read by the rules of its own version."""

from dataclasses import replace

import pytest

from soundness import exact
from soundness.judge import accepted, rejected, system_file, verdict
from soundness.scenes import SCENES, one_box
from soundness.wheels import TURN, wheel
from soundness.writer import records

LINE, PLANE = SCENES[0], SCENES[5]
ARGUMENTS = {1: "0.5", 2: "0.5, 2", 3: "x < 1, 0.5, 2"}
CALLS = {word: f"{word}({ARGUMENTS[count]})" for word, count in exact.FURTHER.items()}


def line(formula, version=2, ends=(-99, 99), **statement):
    return replace(one_box(formula, *ends, **statement), turns=[0] if version == 2 else None)


def circle(length, lift="10", s=LINE, **statement):
    return wheel(s, lift, (6, 4), length=length, **statement)


# Each version has its own rules.


@pytest.mark.parametrize("word", CALLS)
def test_a_further_function_needs_version_2(word):
    accepted(line(f"0 + {CALLS[word]}"))
    rejected(line(f"0 + {CALLS[word]}", 1), "statement")


@pytest.mark.parametrize(
    "place", [{"definitions": [["unused", "floor(1)"]]}, {"points": [["floor(1)"]]}], ids=["definition", "point"]
)
def test_it_needs_version_2_outside_the_map_too(place):
    accepted(line("0", **place))
    rejected(line("0", 1, **place), "statement")


def test_a_circle_needs_version_2():
    """Its image and its block are far from the seam, so only the text gives it away."""
    cert = wheel(LINE, "42", (2, 2))
    accepted(cert)
    rejected(replace(cert, turns=None), "statement")


@pytest.mark.parametrize(
    "power", ["{}^0.5", "{}^h", "({} - 1)^n", "({} - 1)^-n", "({} - 1)^t", "({} - 1)^(1 + 1)", "({} - 1)^--2"]
)
def test_version_1_keeps_its_real_powers(power):
    """The base starts at 0 or below; in the twin of version 1 it is positive."""
    names = {"parameters": [["n", "2", "2"], ["h", "1/2", "1"]], "definitions": [["t", "2"]]}
    for base, version in [("(x/4)", 2), ("(x/4 + 2)", 1)]:
        accepted(line(f"1 + 0*{power.format(base)}", version, (0, 2), **names))
    rejected(line(f"1 + 0*{power.format('(x/4)')}", 1, (0, 2), **names), "defined")


# Names


def named(word, kind, version, formula="{}"):
    """The formula, with the word as a name whose value is from -1 to 1."""
    place = {"variables": [word], "parameters": [[word, "-1", "1"]], "definitions": [[word, "1"]]}
    return line(formula.format(f"({word}/99)" if kind == "variables" else word), version, **{kind: place[kind]})


KINDS = ["variables", "parameters", "definitions"]


@pytest.mark.parametrize("word", CALLS)
def test_a_further_function_may_be_a_name(word):
    kind = KINDS[list(CALLS).index(word) % 3]
    both = f"{{}}*{CALLS[word].replace('x <', '0 <')}"
    for version in (1, 2):
        assert not any("function" in note for note in accepted(named(word, kind, version)).notes)
    assert f"{word} is both a name and a function" in accepted(named(word, kind, 2, both)).notes[-1]
    rejected(named(word, kind, 1, both), "statement")
    rejected(line(word), "statement")


@pytest.mark.parametrize("kind", KINDS)
def test_the_words_of_version_1_are_still_no_names(kind):
    for word in ("sin", "min", "pi"):
        rejected(named(word, kind, 2, "0"), "statement")


@pytest.mark.parametrize(
    ("formula", "value"),
    [("floor*(2.5)", 20), ("floor(2.5)", 2), ("floor(floor/3) + floor", 10), ("where(floor < where, 1, where)", 3)],
)
def test_a_name_and_its_function_keep_their_own_values(formula, value):
    names = {"parameters": [["floor", "8", "8"]], "definitions": [["where", "3"]]}
    accepted(line(formula, ends=(value - 1, value + 1), **names))
    rejected(line(formula, ends=(value, value + 2), **names), "enclosure")


@pytest.mark.parametrize("kind", KINDS)
def test_the_name_mod_makes_no_angle(kind):
    cert = wheel(LINE, "42", (2, 2))
    place = {"variables": ["mod"], "parameters": [["mod", "42", "42"]], "definitions": [["mod", "42"]]}
    cert.statement |= {kind: place[kind], "map": ["mod"]}
    assert verdict(cert).check == "circle"
    assert verdict(replace(cert, turns=[0])).check == ("enclosure" if kind == "variables" else None)


# The grammar

BAD_COMPARISONS = ["x", "1", "x<1", "x <1", "x< 1", "x  < 1", "x <  1", "x < = 1", "x =< 1", "x => 1", "x <=1"]
BAD_COMPARISONS += ["x = 1", "x == 1", "x != 1", "x <> 1", "x << 1", "x ≤ 1", "x ＜ 1", "x\t<\t1", " < 1", "x < ", ""]
BAD_COMPARISONS += ["(x < 1)", "(x < 1) < 2", "0 < x < 1", "-(x < 1)", "x < 1 and x > 0", "y < 1", "x < y"]


@pytest.mark.parametrize(
    "formula",
    [
        *(f"where({comparison}, 1, 2)" for comparison in BAD_COMPARISONS),
        *["x < 1", "(x < 1)", "2*(x >= 1)", "sign(x < 1)", "abs(x < 1)", "min(x < 1, 2)", "0 + mod(x < 1, 2)"],
        *["where(x < 1, x < 1, 2)", "where(x < 1, 1, x < 2)", "where(1, x < 1, 2)", "where(x < 1, 1, 2) < 3"],
        *["where()", "where(x < 1)", "where(x < 1, 1)", "where(x < 1, 1, 2, 3)", "where(x < 1, , 2)"],
        *["where(x < 1,1, 2)", "where(x < 1, 1,2)", "where (x < 1, 1, 2)", "where( x < 1, 1, 2)", "Where(x < 1, 1, 2)"],
        *["where(", "where(x", "where(x < ", "where(x < 1", "where(x < 1, 1, 2", "where(x < 1, 1, y)"],
        *["floor()", "floor(1, 2)", "floor (1)", "floor 1", "floor(", "log2(8, 2)", "log3(9)", "sech(1)", "pow(1, 1)"],
        *["atan2(1)", "atan2(1, 2, 3)", "atan2(1,2)", "hypot(1)", "hypot(1, 2, 3)", "mod(1)", "mod(1, 2, 3)"],
        *["1 % 2", "1 mod 2", "1 if x < 1 else 2", "x < 1 ? 1 : 2", "|x|"],
    ],
    ids=ascii,
)
def test_a_formula_outside_the_grammar_of_version_2(formula):
    rejected(line(formula), "statement")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("where(1 + 2 < 2 + 2, 10, 20)", 10),
        ("where(-1 > -2, 10, 20)", 10),
        ("where((3) <= (2), 10, 20)", 20),
        ("where(2 >= 3 - 1, 10, 20)^2", 100),
        ("where(where(1 < 2, 5, 0) > 4, 10, 20)", 10),
        ("-floor(2.5)^2", -4),
        ("(-2)^3*sign(-4)", 8),
    ],
)
def test_a_formula_in_the_grammar_of_version_2(formula, value):
    accepted(line(formula, ends=(value - 1, value + 1)))
    rejected(line(formula, ends=(value - 2, value)), "enclosure")


def test_a_comparison_is_no_definition_and_a_point_compares_no_variable():
    accepted(line("0", definitions=[["t", "where(x < 1, 1, 0)"]], points=[["where(0 < 1, 1, 0)"]]))
    rejected(line("0", definitions=[["t", "x < 1"]]), "statement")
    for point in ("where(x < 1, 1, 0)", "where(0 < 1, 1, x)", "floor(t)"):
        rejected(line("0", definitions=[["t", "where(x < 1, 1, 0)"]], points=[[point]]), "statement")


# The length of a circle

SLIVER = f"{2**90 + 1}/{2**90}"


@pytest.mark.parametrize(
    "length", ["128 + 0*{}", "128*{}^0", "where(0 < 1, 128, {})", "where({} < 999, 128, 128)", "128 + 0*s", "t"]
)
@pytest.mark.parametrize("name", ["x", "u0", "a"])
def test_a_length_involves_no_variable_and_no_range(length, name):
    def cert(name):
        parameters = [["a", "1", SLIVER], ["k", "1", "2/2"]]
        definitions = [["s", name], ["r", "0*s"], ["t", "128 + r"]]
        return circle(length.format(name), s=PLANE, parameters=parameters, definitions=definitions)

    rejected(cert(name), "statement", reason="the circle of x")
    if name == "a":
        accepted(cert("k"))


@pytest.mark.parametrize("name", ["x", "a"])
def test_the_length_of_a_mod_that_is_reached_through_definitions(name):
    def cert(component):
        definitions = [["r", f"mod(42, 128 + 0*{name})"], ["s", "r"], ["t", "mod(s, 128)"]]
        found = wheel(LINE, "42", (2, 2), parameters=[["a", "1", "2"]], definitions=definitions)
        found.statement["map"] = [component]
        return found

    accepted(cert("t"))
    rejected(cert("s"), "statement", reason="the circle of x")


def test_a_function_in_a_length_is_not_the_range_of_its_name():
    parameters = [["floor", "128", "129"]]
    accepted(circle("floor(128.5)", parameters=parameters))
    rejected(circle("floor(floor)", parameters=parameters), "statement")


def test_a_claim_has_the_same_circle_and_the_same_comparison():
    cert = circle("p", "where(x < 64, 10, 11)", parameters=[["p", "128", "128"]])

    def claimed(formula, p="128"):
        return verdict(cert, system_file(cert.statement | {"map": [formula], "parameters": [["p", p, p]]})).check

    (formula,) = cert.statement["map"]
    assert claimed(formula) is None
    assert claimed(formula, "127") == claimed(formula.replace("p)", "128)")) == "claim"
    assert {claimed(formula.replace(" < ", sign)) for sign in (" <= ", " > ", " >= ")} == {"claim"}
    assert claimed("where(x < 64, 10, 11)") == "claim"


# A claim is read as version 2, with its own ranges


def with_exponent(cert, low, high):
    return system_file(cert.statement | {"parameters": [["n", low, high]]})


@pytest.mark.parametrize("version", [1, 2])
def test_a_claim_may_narrow_an_exponent_to_a_whole_number(version):
    """The real power has the integer power's value where it is defined. A negative base still proves nothing."""
    positive, negative = (line(f"{base}^n", version, parameters=[["n", "1", "3"]]) for base in ("2", "(-2)"))
    assert verdict(positive, with_exponent(positive, "2", "2")).verified
    assert verdict(negative, with_exponent(negative, "2", "2")).check == "defined"


def test_a_claim_may_not_make_a_whole_exponent_real():
    cert = line("(-2)^n", parameters=[["n", "2", "2"]])
    checks = [verdict(cert, with_exponent(cert, *ends)).check for ends in (("2", "2"), ("2", "3"), ("1", "2"))]
    assert checks == [None, "claim", "claim"]


def test_a_claim_may_not_narrow_a_range_into_the_length_of_a_circle():
    for cert in (circle("n", parameters=[["n", "127", "128"]]), line("mod(1, n)", parameters=[["n", "127", "128"]])):
        assert verdict(cert, with_exponent(cert, "128", "128")).check == "statement"


# Where a formula must be defined


def test_a_definition_may_be_undefined_where_its_branch_is_not_taken():
    def cert(ends):
        return line("where(x < 0, -5, t)", ends=ends, definitions=[["t", "sqrt(x)"]])

    accepted(cert((-9, -1)))
    rejected(cert((-9, 9)), "defined")


# The magic record and the header


def relabelled(version, **header):
    labelled = records(line("0", 1)) | {"magic": ["finres-certificate", version]}
    labelled["header"] |= header
    return labelled


def test_turns_is_a_key_of_version_2_alone():
    accepted(relabelled(1))
    accepted(relabelled(2, turns=[0]))
    rejected(relabelled(2), "format")
    for header in ({"turn": [0]}, {"turns": [0], "more": [0]}):
        rejected(relabelled(2, **header), "format")
    for turns in ([0], [], [TURN]):
        rejected(relabelled(1, turns=turns), "format")


@pytest.mark.parametrize("turns", [0, None, "0", b"\0", {}, [False], [0.0], ["0"], [None], [[0]], [b""]], ids=repr)
def test_turns_of_a_wrong_type(turns):
    rejected(relabelled(2, turns=turns), "format")


@pytest.mark.parametrize("version", [4, 0, -2, 258, 2**64 - 1, "2", 2.0, True, [2]], ids=repr)
def test_another_version(version):
    for header in ({}, {"turns": [0]}):
        rejected(relabelled(version, **header), "format", reason=f"version {version}" if type(version) is int else "")


# Limits


def tall(kind, height):
    """A formula of this height."""
    return {"sum": "0 + ", "signs": "-", "powers": "1^"}[kind] * (height - 1) + "1"


@pytest.mark.parametrize("kind", ["sum", "signs", "powers"])
@pytest.mark.parametrize(
    ("template", "above"),
    [("where({} < x, 1, 2)", 2), ("where(x >= {}, 1, 2)", 2), ("where(x < 1, {}, 2)", 1), ("hypot(1, {})", 1)],
)
def test_a_comparison_counts_toward_the_height(template, above, kind):
    assert verdict(line(template.format(tall(kind, 200 - above)))).verified
    rejected(line(template.format(tall(kind, 201 - above))), "limit", reason="height")


@pytest.mark.parametrize("template", ["where({} < 9, 1, 2)", "where(0 < {}, 1, 2)", "where(0 < 1, 1, {})", "ceil({})"])
def test_the_further_calls_count_as_open_parentheses(template):
    formula = "1"
    for _ in range(50):
        formula = template.format(formula)
    accepted(line(formula))
    rejected(line(f"({formula})"), "limit", reason="parentheses")
    rejected(line(template.format(formula)), "limit", reason="parentheses")


@pytest.mark.parametrize("formula", ["where(" * 1600, "where(0 < " + "-" * 9000, "floor(" + "1^" * 4900], ids=len)
def test_deep_nesting_is_refused_before_the_stack_runs_out(formula):
    assert verdict(line(formula)).check == "limit"


def test_the_limit_on_a_written_exponent_stays():
    accepted(line("1^1000 + 1^-1000"))
    for exponent in ("1001", "-1001"):
        rejected(line(f"1^{exponent}"), "limit")


@pytest.mark.parametrize("version", [1, 2])
def test_each_variable_has_an_axis(version):
    cert = line("1", version)
    cert.statement |= {"variables": ["x", "y"], "map": ["1", "1"]}
    result = verdict(cert)
    assert (result.check, result.reason) == ("format", "there are 1 axes for 2 variables")
