(* Mixing at all resolutions can fail: x -> -x swaps the intervals (-2, -1) and (1, 2). *)
From Coq Require Import Reals List Lra Lia.
From Finres Require Import Statement Euclidean.
Import ListNotations.
Local Open Scope R_scope.

Definition swap (p : point) : point := [- p@0].
Definition half (right : bool) : set := fun p => space 1 p /\ if right then 1 < p@0 < 2 else -2 < p@0 < -1.
Definition two_intervals : set := fun p => exists right, half right p.

Lemma line_distance p q : - distance 1 p q <= p@0 - q@0 <= distance 1 p q.
Proof. apply coordinate_le_distance. lia. Qed.

Lemma near_in_one_half a b p q : half a p -> half b q -> distance 1 p q < 2 -> b = a.
Proof. intros (_ & Hp) (_ & Hq) near. pose proof (line_distance p q). destruct a, b; auto; lra. Qed.

Lemma half_holds_balls a p : half a p -> subset (ball 1 two_intervals p 2) (half a).
Proof. intros Hp q ((b & Hq) & near). now rewrite <- (near_in_one_half a b p q). Qed.

Lemma half_has_a_point a : exists p, half a p.
Proof. exists [if a then 3 / 2 else - 3 / 2]. destruct a; split; simpl; try reflexivity; lra. Qed.

Lemma swap_half a p : half a p -> half (negb a) (swap p).
Proof. intros (_ & Hp). destruct a; split; simpl; try reflexivity; lra. Qed.

Lemma two_intervals_are_a_region : region 1 two_intervals.
Proof.
  split; [| split; [| split]].
  - destruct (half_has_a_point true) as (p & Hp). now exists p, true.
  - exists (INR 1 * 4). intros p q (a & _ & Hp) (b & _ & Hq). apply distance_le_coordinates; [lra |].
    intros [| i] Hi; [destruct a, b; lra | lia].
  - now intros p (a & ? & _).
  - intros p (a & _ & Hp). exists (if a then (p@0 - 1) * (2 - p@0) else (p@0 + 2) * (-1 - p@0)).
    split; [destruct a; nra |]. intros q (Hq & near). pose proof (line_distance p q).
    exists a. split; [assumption |]. destruct a; nra.
Qed.

Lemma even_paths n a b : path (fun u v => v = negb u) (n * 2) a b -> a = b.
Proof.
  revert b. induction n as [| n IH]; simpl; [trivial |].
  intros b (? & (c & <-%IH & ->) & ->). now destruct a.
Qed.

Theorem swap_is_not_mixing eps : eps < 2 ->
  region 1 two_intervals /\ maps_into_itself two_intervals swap /\
  ~ at_all_resolutions 1 two_intervals (@mixing) swap eps.
Proof.
  intros small. split; [exact two_intervals_are_a_region |].
  split; [intros p (a & Hp%swap_half); now exists (negb a) |].
  intros always. destruct (always bool half (fun u v => v = negb u)) with (u := true) (v := false) as (N & _ & long).
  - split; [exists [true; false]; intros []; simpl; auto |]. split; [| trivial].
    intros a. split; [intros p Hp; now exists a |]. intros p Hp. exists 2. split; [lra | now apply half_holds_balls].
  - exists 2. split; [lra |]. intros a. destruct (half_has_a_point a) as (p & Hp). exists p.
    split; [assumption |]. split; [now apply half_holds_balls |]. intros b q (_ & near) Hq.
    eauto using near_in_one_half.
  - exists 2. split; [lra |]. intros p (a & Hp). eauto using half_holds_balls.
  - intros a b p Hp%swap_half Hq. apply (near_in_one_half _ _ _ _ Hp Hq). rewrite distance_self. lra.
  - enough (true = false) by discriminate. apply (even_paths (S N)), long. lia.
Qed.
