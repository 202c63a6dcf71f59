(* Condition (b) of the sharp bound, from the values of one component at two points of a closed box. *)
From Coq Require Import QArith Reals List Lra Lia Psatz.
From Finres Require Import Statement Claim Euclidean Rectangles.
Local Open Scope R_scope.

Definition continuous_on_segments d (f : point -> point) :=
  forall i p q, continuity (fun t => (f (between d p q t))@i).

Lemma continuity_ext g h : (forall t, g t = h t) -> continuity g -> continuity h.
Proof. intros same Hg t. apply continuity_pt_locally_ext with g 1; auto; lra. Qed.

Lemma continuity_constant c : continuity (fun _ => c).
Proof. now apply continuity_const. Qed.

Lemma continuity_pow g n : continuity g -> continuity (fun t => g t ^ n).
Proof. intros Hg. induction n; simpl; [apply continuity_constant | now apply (continuity_mult g)]. Qed.

Lemma the_map_nth c parameters x i : (the_map c parameters x)@i = value parameters x (nth i (components c) (Num 0%Q)).
Proof. rewrite <- (map_nth (value parameters x)). simpl. now rewrite RMicromega.Q2R_0. Qed.

Lemma polynomials_are_continuous d c parameters : continuous_on_segments d (the_map c parameters).
Proof.
  intros i p q. eapply continuity_ext; [intros t; symmetry; apply the_map_nth |].
  induction (nth i (components c) (Num 0%Q)) as [| j | | | | |]; cbn [value];
    try (apply continuity_constant || now (apply continuity_pow || apply continuity_opp ||
                                           apply continuity_plus || apply continuity_mult)).
  destruct (le_lt_dec d j).
  - apply continuity_const. intros s t. now rewrite !nth_overflow by (unfold between; now rewrite tabulate_length).
  - eapply continuity_ext; [intros t; symmetry; now apply between_nth | reg].
Qed.

Section Box.
  Variables (d : nat) (a b : nat -> R) (f : point -> point).
  Hypothesis continuous : continuous_on_segments d f.

  (* The intermediate value theorem: on axis i, some image is as near to y as the worse of two bounds.
     The bounds count in lengths of 1/D. *)
  Lemma some_image_is_near D i y p q above below square :
    closed_box d a b p -> closed_box d a b q -> above ^ 2 <= square -> below ^ 2 <= square ->
    0 < D -> ((f p)@i - y) * D <= above -> (y - (f q)@i) * D <= below ->
    exists z, closed_box d a b z /\ (((f z)@i - y) * D) ^ 2 <= square.
  Proof.
    intros Hp Hq small_above small_below. intros. destruct (Rle_dec y (f p)@i); [| destruct (Rle_dec (f q)@i y)].
    { exists p. split; [assumption |]. eapply Rle_trans, small_above. apply square_le. nra. }
    { exists q. split; [assumption |]. eapply Rle_trans, small_below. apply square_le. nra. }
    destruct (IVT (fun t => (f (between d p q t))@i - y) 0 1) as (t & Ht & root).
    - apply continuity_minus; [apply continuous | apply continuity_constant].
    - lra.
    - rewrite (between_is d p q 0 p); [lra | apply Hp | intros; ring].
    - rewrite (between_is d p q 1 q); [lra | apply Hq | intros; ring].
    - exists (between d p q t). split; [now apply closed_box_convex | rewrite root; nra].
  Qed.

  (* Points of the open box come as near as we like. *)
  Lemma from_the_open_box y z r :
    (exists x, open_box d a b x) -> closed_box d a b z -> distance d (f z) y < r ->
    exists x, open_box d a b x /\ distance d (f x) y < r.
  Proof.
    intros (c & Hc) Hz near. set (g t := distance d (f (between d z c t)) y).
    assert (continuous_g : continuity_pt g 0).
    { apply (continuity_pt_comp _ sqrt); [| apply continuity_pt_sqrt, sum_squares].
      generalize d at 1. intros n. induction n; cbn [sum]; [apply continuity_constant |].
      apply continuity_pt_plus; [assumption |].
      apply continuity_pow, continuity_minus; [apply continuous | apply continuity_constant]. }
    assert (g 0 < r) by (unfold g; rewrite (between_is d z c 0 z); [assumption | apply Hz | intros; ring]).
    destruct (continuous_g (r - g 0)) as (delta & positive & close); [lra |].
    set (t := Rmin 1 (delta / 2)). assert (0 < t <= 1 /\ t < delta) by (unfold t, Rmin; destruct Rle_dec; lra).
    exists (between d z c t). split; [now apply toward_the_inside |]. fold (g t).
    enough (Rabs (g t - g 0) < r - g 0) by (split_Rabs; lra).
    apply close. repeat split; [lra |]. simpl. unfold R_dist. split_Rabs; lra.
  Qed.
End Box.
