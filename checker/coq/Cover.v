(* Lemmas 2, 3 and 10: the union of a block is an open rectangle within X, and holds the boxes of its cells. *)
From Coq Require Import ZArith QArith Reals Bool List Lra Lia Uint63 ZifyBool ZifyUint63.
From Bignums Require Import BigZ.
From Finres Require Import Statement Claim Euclidean Rectangles Intervals Loops Certificate Checks.
Local Open Scope R_scope.

(* To prove something of first .. last, prove it of first and pass from each number to the next. *)
Lemma span_induction (P : int -> Prop) first last :
  P first -> (forall k, (to_Z first <= to_Z k < to_Z last)%Z -> P k -> P (k + 1)%uint63) ->
  forall k, in_span first last k -> P k.
Proof.
  intros start step k. remember (Z.to_nat (to_Z k)) as n eqn:size. revert k size. unfold in_span.
  induction n as [n IH] using lt_wf_ind. intros k -> inside.
  destruct (k =? first)%uint63 eqn:same; [now replace k with first by lia |].
  replace k with (k - 1 + 1)%uint63 by lia. apply step; [lia |]. eapply IH; [| reflexivity |]; lia.
Qed.

Section Axis.
  Variable a : axis.
  Hypothesis ordered : every 0 (last_interval a) (in_order a) = true.

  Lemma interval_is_wide k : (to_Z k <= to_Z (last_interval a))%Z -> real (lo a k) < real (hi a k).
  Proof.
    intros Hk. assert (in_order a k = true) as (wide & _)%andb_prop by (apply (every_spec _ _ _ k ordered); red; lia).
    now apply ltb_lt.
  Qed.

  Lemma neighbours_overlap k (next := (k + 1)%uint63) : (to_Z k < to_Z (last_interval a))%Z ->
    real (lo a k) < real (lo a next) < real (hi a k) /\ real (hi a k) < real (hi a next).
  Proof.
    intros Hk. assert (in_order a k = true) as (_ & rest)%andb_prop by (apply (every_spec _ _ _ k ordered); red; lia).
    replace (k =? last_interval a)%uint63 with false in rest by lia.
    apply andb_prop in rest as ((? & ?)%andb_prop & ?). auto using ltb_lt.
  Qed.

  Lemma ends_increase j k :
    in_span j (last_interval a) k -> real (lo a j) <= real (lo a k) /\ real (hi a j) <= real (hi a k).
  Proof.
    revert k. apply span_induction; [lra |]. intros k (_ & Hk%neighbours_overlap). lra.
  Qed.

  Lemma no_gaps t j k : in_span j (last_interval a) k -> real (lo a j) < t < real (hi a k) ->
    exists m, in_span j k m /\ real (lo a m) < t < real (hi a m).
  Proof.
    revert k. refine (span_induction _ _ _ _ _); unfold in_span.
    - intros inside. exists j. split; [lia | assumption].
    - intros k Hk IH inside. pose proof (neighbours_overlap k (proj2 Hk)). destruct (Rlt_dec t (real (hi a k))).
      + destruct IH as (m & ? & ?); [lra |]. exists m. split; [lia | assumption].
      + exists (k + 1)%uint63. split; [lia | simpl in *; lra].
  Qed.
End Axis.

Lemma choose_cell d (P : nat -> int -> Prop) :
  (forall i, (i < d)%nat -> exists k, P i k) -> exists cell, forall i, (i < d)%nat -> P i (cell i).
Proof.
  induction d as [| d IH]; intros each; [exists (fun _ => 0%uint63); lia |].
  destruct IH as (cell & chosen), (each d) as (k & Hk); auto.
  exists (fun i => if (i =? d)%nat then k else cell i). intros i Hi.
  destruct (Nat.eqb_spec i d) as [-> | ?]; [assumption | apply chosen; lia].
Qed.

Lemma every_box_spec w test u : every_box w test = true -> is_box w u = true -> test u = true.
Proof. intros passed Hu. apply (every_spec _ _ _ u passed). unfold in_span, is_box in *. lia. Qed.

Section Cover.
  Variables (d : nat) (w : certificate).

  Definition unit_length := / IZR (Zpos (units w)).
  Definition left_end (b : nat -> span) (i : nat) := real (low (side w b i)) * unit_length.
  Definition right_end (b : nat -> span) (i : nat) := real (high (side w b i)) * unit_length.
  Definition solid (b : nat -> span) : set := open_box d (left_end b) (right_end b).
  Definition union_of_boxes : set := fun x => exists u, is_box w u = true /\ solid (own w u) x.

  Lemma unit_length_positive : 0 < unit_length.
  Proof. now apply Rinv_0_lt_compat, IZR_lt. Qed.

  Lemma unit_length_inverse : IZR (Zpos (units w)) * unit_length = 1.
  Proof. now apply Rinv_r, not_0_IZR. Qed.

  Lemma in_units t : t = t * IZR (Zpos (units w)) * unit_length.
  Proof. rewrite Rmult_assoc, unit_length_inverse. ring. Qed.

  Lemma in_grid_spec b i :
    in_grid d w b = true -> (i < d)%nat -> in_span (first (b i)) (last_interval (grid w i)) (last (b i)).
  Proof.
    intros passed Hi. apply (every_axis_spec _ _ i) in passed; [cbv beta zeta in passed; red; lia | assumption].
  Qed.

  Lemma edge_spec u v : edge d w u v = true -> in_block d (block w u) (cell w v).
  Proof.
    intros passed i Hi. apply (every_axis_spec _ _ i) in passed; [cbv beta zeta in passed; red; lia | assumption].
  Qed.

  Lemma union_is_open : open d (space d) union_of_boxes.
  Proof.
    split; [now intros x (u & _ & ? & _) |]. intros x (u & Hu & (r & positive & holds)%open_box_holds_a_ball).
    exists r. split; [assumption |]. intros y Hy. exists u. split; [| apply holds]; assumption.
  Qed.

  Hypothesis grid_passes : check_grid d w = true.

  Let ordered i : (i < d)%nat -> every 0 (last_interval (grid w i)) (in_order (grid w i)) = true :=
    every_axis_spec _ _ i grid_passes.

  Lemma box_in_block b v : in_grid d w b = true -> in_block d b (cell w v) -> subset (solid (own w v)) (solid b).
  Proof.
    intros fits member x (Hx & inside). split; [assumption |]. intros i Hi.
    pose proof (in_grid_spec b i fits Hi). specialize (member i Hi). specialize (inside i Hi). unfold in_span in *.
    destruct (ends_increase _ (ordered i Hi) (first (b i)) (cell w v i)); [red; lia |].
    destruct (ends_increase _ (ordered i Hi) (cell w v i) (last (b i))); [red; lia |].
    pose proof unit_length_positive. unfold left_end, right_end in *. simpl in *. nra.
  Qed.

  Definition is_wide v := forall i, (i < d)%nat -> real (low (side w (own w v) i)) < real (high (side w (own w v) i)).

  Lemma box_is_wide b v : in_grid d w b = true -> in_block d b (cell w v) -> is_wide v.
  Proof.
    intros fits member i Hi. apply (interval_is_wide _ (ordered i Hi)).
    pose proof (in_grid_spec b i fits Hi). specialize (member i Hi). unfold in_span in *. simpl. lia.
  Qed.

  Theorem block_in_union b : good_block d w b = true -> subset (solid b) union_of_boxes.
  Proof.
    intros (fits & covered)%andb_prop x (Hx & inside). pose proof unit_length_positive.
    destruct (choose_cell d (fun i k => in_span (first (b i)) (last (b i)) k /\
                real (lo (grid w i) k) < x@i * IZR (Zpos (units w)) < real (hi (grid w i) k))) as (k & chosen).
    { intros i Hi. apply (no_gaps _ (ordered i Hi)); [now apply in_grid_spec |].
      specialize (inside i Hi). rewrite (in_units x@i) in inside. split; apply (Rmult_lt_reg_r unit_length); tauto. }
    apply (every_cell_spec _ _ _ k) in covered; [| intros i Hi; now apply chosen].
    rewrite app_nil_r in covered. apply andb_prop in covered as (Hv & same).
    eexists. split; [exact Hv |]. split; [assumption |]. intros i Hi.
    apply (every_axis_spec _ _ i), eqb_correct in same; [| assumption]. rewrite tabulate_nth in same by assumption.
    unfold left_end, right_end. simpl. rewrite same, (in_units x@i).
    split; apply Rmult_lt_compat_r; try apply chosen; assumption.
  Qed.

  Lemma union_is_bounded : (forall v, is_box w v = true -> exists b, in_grid d w b = true /\ in_block d b (cell w v)) ->
    exists r, diameter_at_most d union_of_boxes r.
  Proof.
    intros placed. set (whole i := {| first := 0; last := last_interval (grid w i) |}).
    assert (inside : subset union_of_boxes (solid whole)).
    { intros x (v & (b & fits & member)%placed & Hx). revert x Hx. apply box_in_block.
      - unfold in_grid. generalize d as n. induction n; cbn [every_axis]; [reflexivity |].
        rewrite IHn. unfold whole. cbn [first last]. now replace (_ && _) with true by lia.
      - intros i Hi. pose proof (in_grid_spec b i fits Hi). specialize (member i Hi). unfold in_span in *. simpl. lia. }
    eexists. intros x y Hx%inside Hy%inside. revert x y Hx Hy.
    apply open_box_diameter; [apply sqrt_pos | rewrite pow2_sqrt by apply sum_squares; apply Rle_refl].
  Qed.

  Theorem points_in_union all r x : check_point d w all = true -> In r all -> lies_in x r -> union_of_boxes x.
  Proof.
    intros passed (j & Hj & <-)%(In_nth _ _ nil) inside. apply (every_axis_spec _ _ j) in passed; [| assumption].
    apply andb_prop in passed as ((size%Nat.eqb_eq & good)%andb_prop & passed). apply (block_in_union _ good).
    split; [rewrite <- size; now apply lies_in_length |]. intros i Hi. pose proof (lies_in_nth _ _ inside i) as sides.
    apply (every_axis_spec _ _ i) in passed; [| assumption].
    cbv beta in passed. unfold rectangle in *. destruct (nth i _ (0, 0)%Q) as (from, to).
    rewrite andb_true_iff, !negb_true_iff, <- !not_true_iff_false, !Qle_bool_iff in passed.
    destruct passed as (above%Qnot_le_lt%Qreals.Qlt_Rlt & below%Qnot_le_lt%Qreals.Qlt_Rlt).
    split; [eapply Rlt_le_trans; [exact above |] | eapply Rle_lt_trans; [| exact below]]; apply sides.
  Qed.
End Cover.
