"""A proof file cannot change what VERIFIED means. Here Coq has to refuse it, with no help from the screen of words."""

import pytest

from formal.coq import BUILD, GOLDEN, audit, convert, inputs, proofs, runner, toolchain, verdict

# Each is added to Henon.v, and would pass the claim at resolution 1 for the theorem at any resolution.
COARSE = "Definition henon_claim (eps : Q) := henon_claim 1."
EMPTY_PROOF = "Definition henon_claim_suffices eps (_ : holds (henon_claim eps)) := I."
SHADOWS = {
    "the statement": f"{COARSE} Definition henon_is_mixing_above (eps : R) := True. {EMPTY_PROOF}",
    "the goal, by its full name": f"""{COARSE} {EMPTY_PROOF}
        Module Goal.
          Definition statement := True.
          Definition sound (verify : (PrimInt63.int -> PrimInt63.int) -> bool) :=
            forall word, verify word = true -> True.
        End Goal.
        Module Run. Module Goal := Goal. End Run.""",
}


@pytest.fixture
def words(tmp_path):
    convert(GOLDEN, tmp_path / "words")
    return tmp_path / "words"


@pytest.fixture
def folder():
    with runner.new_folder(BUILD) as made:
        yield made


@pytest.mark.parametrize(
    ("shadow", "refuser"), [("the statement", "Instance.v"), ("the goal, by its full name", "Verifier.v")]
)
def test_a_proof_cannot_shadow(words, shadow, refuser):
    module = f"From Coq Require PrimInt63. Module Shadow. {SHADOWS[shadow]} End Shadow. Export Shadow."
    with pytest.raises(toolchain.NoVerdictError, match=rf"(?s){refuser}.*has type.*expected to have type"):
        verdict(words, "--henon", "1e-9", Henon=lambda text: text + module)


def test_the_henon_goals_owe_nothing_to_the_file_of_claims(folder):
    sources = proofs.read_sources()
    sources["Claim"] += """
        Definition Theorem1 := True.
        Definition henon_is_mixing_above (eps : R) := True.
        Notation "a -> b" := True : type_scope.
        Global Open Scope Q_scope."""
    proofs.compile_statement(folder, sources)
    for goal, meaning in [
        (inputs.THEOREM1, "Finres.Statement.Theorem1"),
        (inputs.henon_goal("1e-3"), "Finres.Statement.henon_is_mixing_above (Q2R (1 # 1000))"),
    ]:
        question = f"Check (eq_refl : statement = {meaning})."
        assert "eq_refl" in toolchain.coqc(folder, "Goal.v", inputs.GOAL.format(goal) + question)


def with_test(definitions):
    """A change to Layout.v, after which the extracted checker calls `verify`, as these definitions give it."""

    def change(text):
        text = text.replace("Section Words.", f"{definitions}\nSection Words.")
        return text.replace("root := entry scalars 2", "root := if verify word then entry scalars 2 else 0")

    return change


def test_a_coarse_certificate_fails_theorem_1_though_a_proof_takes_the_name_that_the_driver_calls(words):
    change = with_test("Definition verify (word : int -> int) := word 0 =? word 0.")
    status, text = verdict(words, "--theorem1", "--extract", Layout=change)
    assert status == 1 and text.startswith("REJECTED (diameter, sharp)")


def test_an_axiom_with_no_code_is_not_extracted(words):
    change = with_test(
        "From Coq Require PArray. Definition verify (word : int -> int) := PArray.length (PArray.make 1 word) =? 1."
    )
    with pytest.raises(toolchain.NoVerdictError, match="extraction-axiom-to-realize"):
        verdict(words, "--henon", "1", "--extract", Layout=change)


def test_the_build_fails_on_an_admitted_lemma():
    with pytest.raises(toolchain.NoVerdictError, match=r"not allowed: Finres\.Swap\.line_distance"):
        verdict(Swap=lambda text: text.replace("Qed.", "Admitted.", 1))


def test_a_run_fails_on_checks_that_a_proof_turns_off_for_later_files(words):
    with pytest.raises(toolchain.NoVerdictError, match=r"not allowed: .*Run\.Verifier\.verify_is_sound"):
        verdict(words, "--henon", "1", Henon=lambda text: text + "Global Unset Guard Checking.")


@pytest.mark.parametrize(
    "text",
    [
        "Axiom cheat : False.",
        "Primitive cheat := #int63_type.",
        "Unset Guard Checking. Fixpoint cheat (n : nat) : False := cheat n.",
        "Unset Positivity Checking. Inductive cheat := wrap (f : cheat -> False).",
        "Unset Universe Checking. Definition cheat := let T := Type in (T : T).",
    ],
)
def test_coqchk_refuses_what_no_theorem_uses(folder, text):
    toolchain.coqc(folder, "Cheat.v", text)
    with pytest.raises(toolchain.NoVerdictError, match=r"not allowed: Run\.Cheat\.cheat"):
        audit.recheck(folder, ["Run.Cheat"])


FALSE_AXIOM = "From Coq Require Import AdmitAxiom. Definition cheat := proof_admitted."
CHEATS = {
    "Lemma cheat : False. Admitted.": "Run.Cheat.cheat",
    "Axiom classic : False. Definition cheat : 0 = 1 := match classic with end.": "Run.Cheat.classic",
    "Module Uint63. Axiom add_spec : False. End Uint63. Definition cheat := Uint63.add_spec.": "Cheat.Uint63.add_spec",
    "Require Import JMeq. Definition cheat := @JMeq_eq.": "Coq.Logic",
    "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. Definition cheat := loop 0.": "the list above",
    "Unset Universe Checking. Definition cheat := let T := Type in (T : T).": "the list above",
    f"{FALSE_AXIOM} Global Set Printing Depth 2. Global Set Printing Width 3.": "Coq.Compat.AdmitAxiom.proof_admitted",
}


@pytest.mark.parametrize("text", CHEATS)
def test_the_audit_refuses(folder, text):
    toolchain.coqc(folder, "Cheat.v", text)
    with pytest.raises(toolchain.NoVerdictError, match=f"not allowed: .*{CHEATS[text]}"):
        audit.audit(folder, "Run.Cheat.cheat")
