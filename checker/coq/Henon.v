(* The paper's Theorem 1, at any resolution, follows from a claim that the checker can decide. *)
From Coq Require Import QArith Reals List Lra Psatz FunctionalExtensionality.
From Finres Require Import Statement Claim.
Import ListNotations.

Definition henon_claim (eps : Q) : claim := {|
  components := [Add (Add (Num 1) (Var 1)) (Neg (Mul (Par 0) (Pow (Var 0) 2))); Mul (Par 1) (Var 0)];
  ranges := [(1.39999999, 1.40000001); (0.29999999, 0.30000001)];
  contained := [[(0.63135447, 0.63135449); (0.18940633, 0.18940636)]];
  resolution := eps
|}.

Local Open Scope R_scope.

Section Saddle.
  Variables a b : R.
  Hypothesis range_a : 1.39999999 <= a <= 1.40000001.
  Hypothesis range_b : 0.29999999 <= b <= 0.30000001.
  Let x := (saddle a b)@0.

  Lemma saddle_equation : 0 < x /\ a * x ^ 2 + (1 - b) * x - 1 = 0.
  Proof.
    set (root := sqrt ((1 - b) ^ 2 + 4 * a)). assert (0 <= root) by apply sqrt_pos.
    assert (square : root ^ 2 = (1 - b) ^ 2 + 4 * a) by (apply pow2_sqrt; nra).
    assert (linear : root = 2 * a * x + 1 - b) by (unfold x, saddle; fold root; simpl; field; lra).
    assert (1 <= root) by nra. rewrite linear in square. split; nra.
  Qed.

  Theorem saddle_is_fixed : henon a b (saddle a b) = saddle a b.
  Proof. destruct saddle_equation. change ([1 + b * x - a * x ^ 2; b * x] = [x; b * x]). f_equal. lra. Qed.

  Lemma saddle_is_near : 0.63135447 <= x <= 0.63135449.
  Proof.
    destruct saddle_equation as (positive & root). assert (0 < x ^ 2) by nra.
    assert (1.39999999 * x ^ 2 + 0.69999999 * x <= 1 <= 1.40000001 * x ^ 2 + 0.70000001 * x) by nra.
    clear root. split; nra.
  Qed.

  (* The eigenvalues of the derivative there are the roots of t^2 + 2 a x t - b. *)
  Theorem saddle_is_a_saddle :
    exists s u, u < -1 /\ 0 < s < 1 /\ forall t, t ^ 2 + 2 * a * x * t - b = (t - s) * (t - u).
  Proof.
    pose proof saddle_is_near. assert (0.88 <= a * x <= 0.89) by nra. set (m := a * x) in *.
    pose proof (sqrt_pos (m ^ 2 + b)). assert (sqrt (m ^ 2 + b) ^ 2 = m ^ 2 + b) by (apply pow2_sqrt; nra).
    set (root := sqrt _) in *. exists (root - m), (- root - m). repeat split; try nra. intros t. unfold m in *. nra.
  Qed.
End Saddle.

Theorem henon_claim_suffices eps : holds (henon_claim eps) -> henon_is_mixing_above (Q2R eps).
Proof.
  intros (_ & _ & X & is_region & contains & dynamics). exists X. split; [assumption |]. intros a b range_a range_b.
  specialize (dynamics [a; b]). replace (the_map _ _) with (henon a b) in dynamics.
  2: { apply functional_extensionality. intros p. unfold the_map, henon. simpl. f_equal. lra. }
  destruct dynamics as (? & ? & ?); [apply Forall2_cons, Forall2_cons, Forall2_nil; assumption |].
  enough (X (saddle a b)) by auto. eapply contains; [now left |]. pose proof (saddle_is_near a b range_a range_b).
  change (saddle a b) with [(saddle a b)@0; b * (saddle a b)@0]. set (x := (saddle a b)@0) in *.
  apply Forall2_cons, Forall2_cons, Forall2_nil; cbn [fst snd]; split; nra.
Qed.
