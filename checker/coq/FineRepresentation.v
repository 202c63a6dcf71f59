(* The paper says “at all resolutions > eps” only of a map that has a representation of outer resolution at most eps.
   The sharp bound does not supply one. But a polynomial is Lipschitz on a region, and so has one for every eps. *)
From Coq Require Import QArith Reals List Lra Lia Psatz.
From Finres Require Import Statement Claim Euclidean CoversExist InnerBounds.
Local Open Scope R_scope.

Section Region.
  Variables (d : nat) (X : set).
  Hypothesis is_region : region d X.

  Definition lipschitz (g : point -> R) (L : R) := forall x y, X x -> X y -> Rabs (g x - g y) <= L * distance d x y.
  Definition tame (g : point -> R) := exists L, 0 <= L /\ lipschitz g L.

  Lemma tame_is_bounded g : tame g -> exists M, 0 <= M /\ forall x, X x -> Rabs (g x) <= M.
  Proof.
    intros (L & HL & slope). destruct is_region as ((c & Xc) & (size & bounded) & _).
    exists (Rabs (g c) + L * Rabs size). split; [split_Rabs; nra |]. intros x Xx.
    specialize (slope x c Xx Xc). specialize (bounded x c Xx Xc). split_Rabs; nra.
  Qed.

  Lemma tame_constant c : tame (fun _ => c).
  Proof. exists 0. split; [lra |]. intros x y _ _. split_Rabs; lra. Qed.

  Lemma tame_coordinate i : tame (fun x => x@i).
  Proof.
    exists 1. split; [lra |]. intros x y Xx Xy. destruct (le_lt_dec d i) as [beyond | Hi].
    - destruct is_region as (_ & _ & in_space & _). rewrite !nth_overflow by now rewrite (in_space _).
      pose proof (distance_nonneg d x y). split_Rabs; lra.
    - pose proof (coordinate_le_distance d x y i Hi). split_Rabs; lra.
  Qed.

  Lemma tame_opposite g : tame g -> tame (fun x => - g x).
  Proof. intros (L & HL & slope). exists L. split; [lra |]. intros x y Xx Xy%(slope x y Xx). split_Rabs; lra. Qed.

  Lemma tame_sum g h : tame g -> tame h -> tame (fun x => g x + h x).
  Proof.
    intros (K & HK & Hg) (L & HL & Hh). exists (K + L). split; [lra |]. intros x y Xx Xy.
    specialize (Hg x y Xx Xy). specialize (Hh x y Xx Xy). split_Rabs; lra.
  Qed.

  Lemma tame_product g h : tame g -> tame h -> tame (fun x => g x * h x).
  Proof.
    intros Hg Hh. destruct (tame_is_bounded g Hg) as (A & HA & small_g), (tame_is_bounded h Hh) as (B & HB & small_h).
    destruct Hg as (K & HK & Hg), Hh as (L & HL & Hh). exists (A * L + B * K). split; [nra |]. intros x y Xx Xy.
    replace (g x * h x - g y * h y) with (g x * (h x - h y) + h y * (g x - g y)) by ring.
    eapply Rle_trans; [apply Rabs_triang |]. rewrite !Rabs_mult, Rmult_plus_distr_r, !Rmult_assoc.
    apply Rplus_le_compat; apply Rmult_le_compat; auto using Rabs_pos.
  Qed.

  Lemma tame_formula parameters e : tame (fun x => value parameters x e).
  Proof.
    induction e as [| | | | | | a IH n]; simpl;
      auto using tame_constant, tame_coordinate, tame_opposite, tame_sum, tame_product.
    induction n; simpl; auto using tame_constant, tame_product.
  Qed.

  Lemma polynomials_are_lipschitz c parameters (f := the_map c parameters) :
    exists L, 0 <= L /\ forall x y, X x -> X y -> distance d (f x) (f y) <= L * distance d x y.
  Proof.
    assert (exists L, 0 <= L /\ forall e, In e (Num 0%Q :: components c) -> lipschitz (fun x => value parameters x e) L)
      as (L & HL & slopes).
    { induction (Num 0%Q :: components c) as [| e rest (K & HK & others)]; [exists 0; split; [lra | easy] |].
      destruct (tame_formula parameters e) as (L & HL & slope). exists (K + L). split; [lra |].
      intros e' [<- | later] x y Xx Xy; pose proof (distance_nonneg d x y);
        (eapply Rle_trans; [now apply slope || now apply (others _ later) | nra]). }
    exists (INR d * L). pose proof (pos_INR d). split; [nra |]. intros x y Xx Xy. pose proof (distance_nonneg d x y).
    rewrite Rmult_assoc. apply distance_le_coordinates; [nra |]. intros i _. unfold f. rewrite !the_map_nth.
    set (e := nth i _ _). assert (listed : In e (Num 0%Q :: components c)).
    { destruct (nth_in_or_default i (components c) (Num 0%Q)); [now right | now left]. }
    pose proof (slopes e listed x y Xx Xy) as slope. simpl in slope. split_Rabs; lra.
  Qed.

  Theorem polynomials_are_representable c parameters eps : 0 < eps -> representable d X (the_map c parameters) eps.
  Proof.
    intros positive. destruct (polynomials_are_lipschitz c parameters) as (L & HL & slope).
    set (f := the_map c parameters) in *. set (size := eps / (L + 2)).
    assert (0 < size) by (apply Rdiv_lt_0_compat; lra). assert (eps = (L + 2) * size) by (unfold size; field; lra).
    destruct (covers_exist d X f (size / 13) is_region) as (I & U & _ & covers & is_essential & _ & _ & small); [lra |].
    replace (13 * (size / 13)) with size in small by field. pose proof covers as (_ & opens & _).
    exists I, U, (fun u w => exists x, U u x /\ U w (f x)). do 2 (split; [assumption |]).
    split; [intros u w x; eauto |]. intros u. split.
    - intros x y Ux Uy. pose proof (small u x y Ux Uy). nra.
    - intros p q (v & (x & Ux & Vx) & Vp) (w & (y & Uy & Wy) & Wq).
      pose proof (small u x y Ux Uy). pose proof (small v p _ Vp Vx). pose proof (small w _ q Wy Wq).
      pose proof (slope x y (proj1 (opens u) x Ux) (proj1 (opens u) y Uy)).
      pose proof (distance_triangle d p (f x) q). pose proof (distance_triangle d (f x) (f y) q). nra.
  Qed.
End Region.
