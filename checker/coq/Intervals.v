(* Closed intervals whose ends are unbounded integers. Nothing is rounded. *)
From Coq Require Import Bool ZArith Reals Lra Lia Psatz.
From Bignums Require Import BigZ.
Local Open Scope R_scope.

Definition real (k : bigZ) : R := IZR (BigZ.to_Z k).

Lemma real_0 : real 0 = 0.
Proof. reflexivity. Qed.
Lemma real_of_Z k : real (BigZ.of_Z k) = IZR k.
Proof. unfold real. now rewrite BigZ.spec_of_Z. Qed.
Lemma real_opp a : real (- a) = - real a.
Proof. unfold real. now rewrite BigZ.spec_opp, opp_IZR. Qed.
Lemma real_add a b : real (a + b) = real a + real b.
Proof. unfold real. now rewrite BigZ.spec_add, plus_IZR. Qed.
Lemma real_sub a b : real (a - b) = real a - real b.
Proof. unfold real. now rewrite BigZ.spec_sub, minus_IZR. Qed.
Lemma real_mul a b : real (a * b) = real a * real b.
Proof. unfold real. now rewrite BigZ.spec_mul, mult_IZR. Qed.
Lemma real_square a : real (BigZ.square a) = real a ^ 2.
Proof. unfold real. rewrite BigZ.spec_square, mult_IZR. ring. Qed.
Lemma real_pow a n : real (BigZ.pow_N a n) = real a ^ N.to_nat n.
Proof. unfold real. now rewrite BigZ.spec_pow_N, pow_IZR, N_nat_Z. Qed.
#[export] Hint Rewrite real_0 real_of_Z real_opp real_add real_sub real_mul real_square real_pow : real.

Lemma leb_real a b : reflect (real a <= real b) (a <=? b)%bigZ.
Proof. apply iff_reflect. rewrite BigZ.spec_leb, Z.leb_le. split; [apply le_IZR | apply IZR_le]. Qed.

Lemma leb_le a b : (a <=? b)%bigZ = true -> real a <= real b.
Proof. now destruct (leb_real a b). Qed.

Lemma ltb_lt a b : (a <? b)%bigZ = true -> real a < real b.
Proof. rewrite BigZ.spec_ltb, Z.ltb_lt. apply IZR_lt. Qed.

Lemma real_max a b : real a <= real (BigZ.max a b) /\ real b <= real (BigZ.max a b).
Proof. unfold real. rewrite BigZ.spec_max. split; apply IZR_le; lia. Qed.

Lemma real_min a b : real (BigZ.min a b) <= real a /\ real (BigZ.min a b) <= real b.
Proof. unfold real. rewrite BigZ.spec_min. split; apply IZR_le; lia. Qed.

Record interval := { low : bigZ; high : bigZ }.
Definition within (a : interval) (t : R) := real (low a) <= t <= real (high a).

Section Operations.
  Local Open Scope bigZ_scope.

  Definition single (k : bigZ) := {| low := k; high := k |}.
  Definition opposite (a : interval) := {| low := - high a; high := - low a |}.
  Definition plus (a b : interval) := {| low := low a + low b; high := high a + high b |}.
  Definition scaled (k : bigZ) (a : interval) := {| low := k * low a; high := k * high a |}.  (* for k >= 0 *)
  Definition multiple (k : bigZ) (a : interval) := if 0 <=? k then scaled k a else opposite (scaled (- k) a).
  Definition hull (a b : interval) := {| low := BigZ.min (low a) (low b); high := BigZ.max (high a) (high b) |}.

  (* The first branch gives the same as the second, in half the products. *)
  Definition times (a b : interval) :=
    if 0 <=? low a
    then {| low := (if 0 <=? low b then low a else high a) * low b;
            high := (if 0 <=? high b then high a else low a) * high b |}
    else hull (multiple (low a) b) (multiple (high a) b).

  Definition magnitude (a : interval) :=
    if 0 <=? low a then a
    else if high a <=? 0 then opposite a
    else {| low := 0; high := BigZ.max (- low a) (high a) |}.

  Definition power (a : interval) (n : N) :=
    let base := if N.even n then magnitude a else a in
    {| low := BigZ.pow_N (low base) n; high := BigZ.pow_N (high base) n |}.
End Operations.

Local Ltac ends := unfold within in *; cbn [low high single opposite plus scaled hull] in *; autorewrite with real in *.

Lemma opposite_within a t : within a t -> within (opposite a) (- t).
Proof. ends. lra. Qed.

Lemma plus_within a b s t : within a s -> within b t -> within (plus a b) (s + t).
Proof. ends. lra. Qed.

Lemma scaled_within k a t : 0 <= real k -> within a t -> within (scaled k a) (real k * t).
Proof. ends. nra. Qed.

Lemma multiple_within k a t : within a t -> within (multiple k a) (real k * t).
Proof. unfold multiple. destruct (leb_real 0 k); ends; nra. Qed.

Lemma times_within a b s t : within a s -> within b t -> within (times a b) (s * t).
Proof.
  intros Hs Ht. unfold times. destruct (leb_real 0 (low a)).
  - destruct (leb_real 0 (low b)), (leb_real 0 (high b)); ends; split; nra.
  - pose proof (multiple_within (low a) b t Ht). pose proof (multiple_within (high a) b t Ht).
    set (l := multiple (low a) b) in *. set (h := multiple (high a) b) in *.
    pose proof (real_min (low l) (low h)). pose proof (real_max (high l) (high h)).
    ends. destruct (Rle_dec 0 t); split; nra.
Qed.

Lemma magnitude_within a t : within a t -> 0 <= real (low (magnitude a)) /\ within (magnitude a) (Rabs t).
Proof.
  unfold magnitude. pose proof (real_max (- low a) (high a)).
  destruct (leb_real 0 (low a)); [| destruct (leb_real (high a) 0)]; ends; split_Rabs; lra.
Qed.

Lemma even_power k t : t ^ (2 * k) = Rabs t ^ (2 * k).
Proof. now rewrite !pow_mult, pow2_abs. Qed.

Lemma odd_power_increases k s t : s <= t -> s ^ (2 * k + 1) <= t ^ (2 * k + 1).
Proof.
  intros ordered. rewrite !pow_add, !pow_1, (even_power k s), (even_power k t).
  pose proof (pow_le _ (2 * k) (Rabs_pos s)). pose proof (pow_le _ (2 * k) (Rabs_pos t)).
  destruct (Rle_dec 0 s); [| destruct (Rle_dec 0 t); [nra |]].
  - assert (Rabs s ^ (2 * k) <= Rabs t ^ (2 * k)) by (apply pow_incr; split_Rabs; lra). nra.
  - assert (Rabs t ^ (2 * k) <= Rabs s ^ (2 * k)) by (apply pow_incr; split_Rabs; lra). nra.
Qed.

Lemma power_within a n t : within a t -> within (power a n) (t ^ N.to_nat n).
Proof.
  intros Ht. unfold power. destruct (N.even n) eqn:parity.
  - apply N.even_spec in parity as (k & ->). apply magnitude_within in Ht. ends.
    replace (N.to_nat (2 * k)) with (2 * N.to_nat k)%nat by lia. rewrite (even_power _ t). split; apply pow_incr; lra.
  - assert (N.Odd n) as (k & ->) by (apply N.odd_spec; now rewrite <- N.negb_even, parity). ends.
    replace (N.to_nat (2 * k + 1)) with (2 * N.to_nat k + 1)%nat by lia. split; apply odd_power_increases; lra.
Qed.
