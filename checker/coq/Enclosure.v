(* Lemma 4: the enclosure holds the image.

   A formula is rewritten once as a term in integers over a fixed denominator. The term then gives the natural
   enclosure of each box exactly. *)
From Coq Require Import ZArith QArith Reals List Lra Lia.
From Bignums Require Import BigZ.
From Finres Require Import Statement Claim Rectangles Intervals.
Local Open Scope R_scope.

Inductive term :=
  | Known (a : interval) | Side (i : nat) | Scaled (k : bigZ) (t : term)
  | Opposite (t : term) | Plus (s t : term) | Times (s t : term) | Power (t : term) (n : N).

Fixpoint enclose (box : list interval) (t : term) : interval :=
  match t with
  | Known a => a
  | Side i => nth i box (single 0)
  | Scaled k t => scaled k (enclose box t)
  | Opposite t => opposite (enclose box t)
  | Plus s t => plus (enclose box s) (enclose box t)
  | Times s t => times (enclose box s) (enclose box t)
  | Power t n => power (enclose box t) n
  end.

Record fraction := { numerator : term; denominator : Z }.

(* The numerator over a multiple D of the denominator. *)
Definition over (D : Z) (a : fraction) : term :=
  if (D =? denominator a)%Z then numerator a else Scaled (BigZ.of_Z (D / denominator a)) (numerator a).

Definition added (a b : fraction) : fraction :=
  let D := Z.lcm (denominator a) (denominator b) in {| numerator := Plus (over D a) (over D b); denominator := D |}.

Definition range (side : Q * Q) : fraction :=
  let (a, b) := side in
  let D := Z.lcm (Zpos (Qden a)) (Zpos (Qden b)) in
  let whole q := BigZ.of_Z (D / Zpos (Qden q) * Qnum q) in
  {| numerator := Known {| low := whole a; high := whole b |}; denominator := D |}.

(* The sides of a box count in units, of which `units` make 1. *)
Fixpoint as_fraction (units : positive) (P : rectangle) (e : formula) : fraction :=
  match e with
  | Num q => range (q, q)
  | Var i => {| numerator := Side i; denominator := Zpos units |}
  | Par j => range (nth j P (0, 0)%Q)
  | Neg a => let a := as_fraction units P a in {| numerator := Opposite (numerator a); denominator := denominator a |}
  | Add a b => added (as_fraction units P a) (as_fraction units P b)
  | Mul a b =>
      let a := as_fraction units P a in let b := as_fraction units P b in
      {| numerator := Times (numerator a) (numerator b); denominator := denominator a * denominator b |}
  | Pow a n =>
      let a := as_fraction units P a in
      {| numerator := Power (numerator a) (N.of_nat n); denominator := denominator a ^ Z.of_nat n |}
  end.

Definition common_denominator (units : positive) (all : list fraction) : Z :=
  fold_right (fun a => Z.lcm (denominator a)) (Zpos units) all.

Lemma lcm_positive a b : (0 < a -> 0 < b -> 0 < Z.lcm a b)%Z.
Proof. pose proof (Z.lcm_nonneg a b). pose proof (Z.lcm_eq_0 a b). lia. Qed.

Lemma quotient_times D k : (0 < k)%Z -> (k | D)%Z -> IZR D = IZR (D / k) * IZR k.
Proof. intros positive (q & ->). now rewrite Z.div_mul, mult_IZR by lia. Qed.

Lemma denominator_positive units P e : (0 < denominator (as_fraction units P e))%Z.
Proof.
  assert (forall side, 0 < denominator (range side))%Z by (intros []; now apply lcm_positive).
  induction e; cbn [as_fraction denominator added]; auto using lcm_positive with zarith.
Qed.

Lemma common_denominator_spec units P formulas (D := common_denominator units (map (as_fraction units P) formulas)) :
  (0 < D /\ (Zpos units | D) /\ forall e, In e formulas -> (denominator (as_fraction units P e) | D))%Z.
Proof.
  subst D. induction formulas as [| e rest (positive & by_units & by_rest)]; simpl.
  - repeat split; [reflexivity | contradiction].
  - repeat split; [auto using lcm_positive, denominator_positive | | intros e' [<- | later]];
      eauto using Z.divide_lcm_l, Z.divide_lcm_r, Z.divide_trans.
Qed.

Section One_box.
  Variable box : list interval.

  Definition encloses (a : fraction) (t : R) := within (enclose box (numerator a)) (t * IZR (denominator a)).

  Lemma over_within D a t :
    (0 < D)%Z -> (0 < denominator a)%Z -> (denominator a | D)%Z -> encloses a t ->
    within (enclose box (over D a)) (t * IZR D).
  Proof.
    intros HD Ha divides inside. unfold over. destruct (Z.eqb_spec D (denominator a)) as [-> | _]; [assumption |].
    rewrite (quotient_times D _ Ha divides), <- (real_of_Z (D / _)), <- Rmult_assoc, (Rmult_comm t), Rmult_assoc.
    apply scaled_within; [| assumption]. rewrite real_of_Z. apply IZR_le, Z.div_pos; lia.
  Qed.

  Lemma range_encloses side t : Q2R (fst side) <= t <= Q2R (snd side) -> encloses (range side) t.
  Proof.
    destruct side as (a, b). unfold encloses, within. cbn [range numerator denominator enclose low high fst snd].
    set (D := Z.lcm _ _). assert (0 < IZR D) by now apply IZR_lt, lcm_positive.
    assert (whole : forall q, (Zpos (Qden q) | D)%Z -> real (BigZ.of_Z (D / Zpos (Qden q) * Qnum q)) = Q2R q * IZR D).
    { intros q divides. rewrite real_of_Z, mult_IZR, (quotient_times D (Zpos (Qden q))) by easy.
      unfold Q2R. field. now apply not_0_IZR. }
    rewrite !whole by (apply Z.divide_lcm_l || apply Z.divide_lcm_r). nra.
  Qed.

  Variables (units : positive) (P : rectangle) (parameters x : point).
  Hypothesis in_P : lies_in parameters P.
  Hypothesis in_box : forall i, within (nth i box (single 0)) (x@i * IZR (Zpos units)).

  Theorem formula_encloses e : encloses (as_fraction units P e) (value parameters x e).
  Proof.
    induction e as [q | i | j | a IH | a IHa b IHb | a IHa b IHb | a IH n]; cbn [as_fraction value].
    - apply range_encloses. simpl. lra.
    - apply in_box.
    - apply range_encloses, lies_in_nth, in_P.
    - unfold encloses. rewrite Ropp_mult_distr_l_reverse. now apply opposite_within.
    - unfold encloses. rewrite Rmult_plus_distr_r.
      apply plus_within; apply over_within; simpl;
        auto using lcm_positive, denominator_positive, Z.divide_lcm_l, Z.divide_lcm_r.
    - pose proof (times_within _ _ _ _ IHa IHb) as product. unfold encloses, within in *.
      cbn [numerator denominator enclose]. rewrite mult_IZR. lra.
    - unfold encloses. cbn [numerator denominator enclose]. rewrite <- pow_IZR, <- Rpow_mult_distr.
      rewrite <- (Nnat.Nat2N.id n) at 2. now apply power_within.
  Qed.
End One_box.
