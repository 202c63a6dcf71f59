(* The definitions are not empty: a bounded X has covers as “at all resolutions > eps” asks, with small elements. *)
From Coq Require Import Reals List Lra Lia Classical.
From Finres Require Import Statement Euclidean.
Import ListNotations.
Local Open Scope R_scope.

Lemma archimedean length r : 0 < r -> exists n, INR n * r > length.
Proof.
  intros positive. exists (Z.to_nat (up (length / r))). destruct (archimed (length / r)) as (above & _).
  assert (IZR (up (length / r)) <= INR (Z.to_nat (up (length / r)))) by (rewrite INR_IZR_INZ; apply IZR_le; lia).
  replace length with (length / r * r) at 2 by (field; lra). nra.
Qed.

Lemma interval_net r low high : 0 < r ->
  exists marks, forall t, low <= t <= high -> exists m, In m marks /\ - r <= t - m <= r.
Proof.
  intros positive. destruct (archimedean (high - low) r positive) as (n & long). revert low long.
  induction n as [| n IH]; intros low long.
  - exists []. simpl in long. intros; lra.
  - rewrite S_INR in long. destruct (IH (low + r)) as (marks & near); [lra |].
    exists (low :: marks). intros t inside. destruct (Rle_dec t (low + r)).
    + exists low. split; [now left | lra].
    + destruct (near t) as (m & ? & ?); [lra |]. exists m. split; [now right | assumption].
Qed.

Lemma cube_net r size (centre : point) d : 0 < r ->
  exists net, forall x, (forall i, (i < d)%nat -> - size <= x@i - centre@i <= size) ->
    exists p, In p net /\ length p = d /\ forall i, (i < d)%nat -> - r <= x@i - p@i <= r.
Proof.
  intros positive. induction d as [| d (net & near)].
  - exists [[]]. intros x _. exists []. simpl. repeat split; auto; lia.
  - destruct (interval_net r (centre@d - size) (centre@d + size) positive) as (marks & close).
    exists (flat_map (fun p => map (fun m => p ++ [m]) marks) net). intros x inside.
    destruct (near x) as (p & in_net & <- & Hp); [auto |].
    destruct (close x@(length p)) as (m & in_marks & Hm); [specialize (inside (length p) (le_n _)); lra |].
    exists (p ++ [m]). split; [| split].
    + apply in_flat_map. exists p. split; [| apply in_map_iff]; eauto.
    + rewrite app_length. simpl. lia.
    + intros i Hi. destruct (Nat.eq_dec i (length p)) as [-> | ?]; [now rewrite nth_middle |].
      rewrite app_nth1 by lia. apply Hp. lia.
Qed.

Lemma members_are_finite {A} (items : list A) : exists all : list {p | In p items}, forall u, In u all.
Proof.
  enough (H : forall some, incl some items ->
            exists all : list {p | In p items}, forall u, In (proj1_sig u) some -> In u all).
  { destruct (H items (incl_refl _)) as (all & complete). exists all. intros u. apply complete, (proj2_sig u). }
  induction some as [| p some IH]; intros part; [now exists [] |].
  apply incl_cons_inv in part as (member & rest). destruct (IH rest) as (all & complete).
  exists (exist _ p member :: all). intros u [same | later]; [left | right; auto].
  apply eq_sig_hprop; auto using proof_irrelevance.
Qed.

Section Bounded_set.
  Variables (d : nat) (X : set) (size r : R).
  Hypothesis bounded : diameter_at_most d X size.
  Hypothesis positive : 0 < r.

  Lemma finite_net : exists net, forall x, X x -> exists p, In p net /\ distance d x p <= r / 2.
  Proof.
    destruct (classic (exists c, X c)) as [(c & Xc) | empty]; [| exists []; intros x Xx; destruct empty; eauto].
    pose proof (pos_INR d). set (step := r / 2 / (INR d + 1)).
    assert (0 < step) by (apply Rdiv_lt_0_compat; lra).
    assert (step * (INR d + 1) = r / 2) by (unfold step; field; lra).
    destruct (cube_net step size c d) as (net & near); [assumption |].
    exists net. intros x Xx. destruct (near x) as (p & in_net & _ & close).
    - intros i Hi. pose proof (coordinate_le_distance d x c i Hi). pose proof (bounded x c Xx Xc). lra.
    - exists p. split; [assumption |]. apply distance_le_coordinates in close; lra.
  Qed.

  Definition separated (centres : list point) :=
    (forall c, In c centres -> X c) /\
    forall c c', In c centres -> In c' centres -> distance d c c' < 4 * r -> c = c'.

  (* Go through a net, and keep a point of X near each of its points, unless a centre is too close. *)
  Lemma separated_net : exists centres, separated centres /\
    forall x, X x -> exists c, In c centres /\ distance d x c <= 5 * r.
  Proof.
    destruct finite_net as (net & near).
    enough (exists centres, separated centres /\ forall x p, X x -> In p net -> distance d x p <= r / 2 ->
              exists c, In c centres /\ distance d x c <= 5 * r) as (centres & apart & close).
    { exists centres. split; [assumption |]. intros x Xx. destruct (near x Xx) as (p & ? & ?). eauto. }
    clear near. induction net as [| p net (centres & (inX & apart) & close)]; [now exists [] |].
    destruct (classic (exists y, X y /\ distance d y p <= r / 2 /\ forall c, In c centres -> ~ distance d y c < 4 * r))
      as [(y & Xy & by_p & far) | none].
    - exists (y :: centres). split; [split |].
      + intros c [<- | ?]; auto.
      + intros c c' [<- | Hc] [<- | Hc'] less; auto; [destruct (far c') | destruct (far c)]; auto.
        now rewrite distance_sym.
      + intros x q Xx [<- | later] by_q.
        * exists y. pose proof (distance_triangle d x p y). rewrite distance_sym in by_p. split; [now left | lra].
        * destruct (close x q) as (c & ? & ?); auto. exists c. split; [now right | assumption].
    - exists centres. split; [now split |]. intros x q Xx [<- | later] by_q; [| eauto].
      apply NNPP. intros alone. apply none. exists x. repeat split; auto.
      intros c ? ?. apply alone. exists c. split; [assumption | lra].
  Qed.

  Section Centres.
    Variable centres : list point.
    Hypothesis apart : separated centres.
    Hypothesis close : forall x, X x -> exists c, In c centres /\ distance d x c <= 5 * r.

    (* The element at a centre is the r-neighbourhood of its core, which keeps away from the other centres. *)
    Definition core (c x : point) :=
      distance d x c <= 5 * r /\ forall c', In c' centres -> distance d x c' < 2 * r -> c' = c.
    Definition element (u : {c | In c centres}) : set := fun y => exists x, core (proj1_sig u) x /\ ball d X x r y.

    Lemma own_core c x : In c centres -> distance d x c < 2 * r -> core c x.
    Proof.
      intros Hc near. split; [lra |]. intros c' Hc' near'. apply apart; auto.
      pose proof (distance_triangle d c' x c). rewrite distance_sym in near'. lra.
    Qed.

    Lemma balls_lie_in_elements x : X x -> exists u, subset (ball d X x r) (element u).
    Proof.
      intros Xx. enough (exists c, In c centres /\ core c x) as (c & Hc & inside) by now exists (exist _ c Hc), x.
      destruct (classic (exists c, In c centres /\ distance d x c < 2 * r)) as [(c & ? & ?) | none];
        [eauto using own_core |].
      destruct (close x Xx) as (c & ? & ?). exists c. repeat split; auto. intros c' ? ?. destruct none. eauto.
    Qed.

    Lemma elements_cover : cover d X element.
    Proof.
      split; [apply members_are_finite | split; [split |]].
      - now intros y (x & _ & ? & _).
      - intros y (x & inside & _ & near). exists (r - distance d x y). split; [lra |].
        intros z (Xz & nearer). exists x. pose proof (distance_triangle d x y z). do 2 (split; [assumption |]). lra.
      - intros x Xx. destruct (balls_lie_in_elements x Xx) as (u & holds). eauto using ball_centre.
    Qed.

    Lemma elements_are_essential : essential d X element.
    Proof.
      exists r. split; [assumption |]. intros (c & Hc). exists c.
      assert (holds : subset (ball d X c r) (element (exist _ c Hc))).
      { exists c. split; [| assumption]. apply own_core; [assumption |]. rewrite distance_self. lra. }
      split; [apply holds, ball_centre; [now apply apart | assumption] | split; [assumption |]].
      intros w y (_ & by_c) (x & (_ & only) & _ & by_x). apply eq_sig_hprop; [auto using proof_irrelevance |].
      symmetry. apply only; [assumption |]. pose proof (distance_triangle d x y c). rewrite distance_sym in by_c.
      simpl. lra.
    Qed.

    Lemma elements_are_small u : diameter_at_most d (element u) (12 * r).
    Proof.
      assert (radius : forall y, element u y -> distance d y (proj1_sig u) <= 6 * r).
      { intros y (x & (? & _) & _ & near). pose proof (distance_triangle d y x (proj1_sig u)).
        rewrite distance_sym in near. lra. }
      intros y z Hy%radius Hz%radius. pose proof (distance_triangle d y (proj1_sig u) z). rewrite distance_sym in Hz.
      lra.
    Qed.
  End Centres.
End Bounded_set.

(* The cover by X alone would meet the hypotheses too. This one separates any two points more than 13 eps apart. *)
Theorem covers_exist d X f eps : region d X -> 0 < eps ->
  exists (I : Type) (U : I -> set) (F : I -> I -> Prop),
    cover d X U /\ essential d X U /\ inner_resolution_above d X U eps /\ represents U f F /\
    forall u, diameter_at_most d (U u) (13 * eps).
Proof.
  intros (_ & (size & bounded) & _) positive. set (r := 13 * eps / 12). assert (large : r > eps) by (unfold r; lra).
  assert (0 < r) by lra. destruct (separated_net d X size r) as (centres & apart & close); try assumption.
  set (U := element d X r centres). exists _, U, (fun u w => exists x, U u x /\ U w (f x)).
  split; [now apply elements_cover |]. split; [now apply elements_are_essential |].
  split; [exists r; split; [| apply balls_lie_in_elements]; assumption |]. split; [intros u w x; eauto |].
  replace (13 * eps) with (12 * r) by (unfold r; lra). apply elements_are_small.
Qed.
