(* Lemma 5, and conditions (a) and (b) of the sharp bound, from the checks on one box. *)
From Coq Require Import ZArith QArith Reals Bool List Lra Lia Psatz Uint63.
From Bignums Require Import BigZ.
From Finres Require Import Statement Claim Euclidean Rectangles InnerBounds Intervals Enclosure.
From Finres Require Import Loops Certificate Checks Cover.
Local Open Scope R_scope.

Lemma real_total d entry : real (total d entry) = sum d (fun i => real (entry i)).
Proof. induction d; cbn [total sum]; autorewrite with real; congruence. Qed.

Lemma real_limit eps D : real (limit eps D) <= (2 * Q2R eps * IZR D) ^ 2.
Proof.
  unfold limit, Q2R. rewrite real_of_Z. assert (0 < IZR (Zpos (Qden eps))) by now apply IZR_lt.
  apply (Rmult_le_reg_l (IZR (Zpos (Qden eps) ^ 2))); [apply IZR_lt; lia |].
  rewrite <- mult_IZR. eapply Rle_trans; [apply IZR_le, Z.mul_div_le; lia |].
  rewrite !Z.pow_2_r, !mult_IZR. right. field. lra.
Qed.

Lemma corner_spec box corner : Forall (fun a => real (low a) < real (high a)) box -> In corner (corners box) ->
  length corner = length box /\
  forall i, exists k, nth i corner (single 0) = single k /\ within (nth i box (single 0)) (real k).
Proof.
  intros wide. revert corner. induction wide as [| a box Ha _ IH]; intros corner.
  - intros [<- | []]. split; [reflexivity |]. intros []; exists 0%bigZ; (split; [reflexivity | split; apply Rle_refl]).
  - assert (real (low a) <= real (BigZ.pred (high a)) <= real (high a)).
    { apply lt_IZR in Ha. unfold real. rewrite BigZ.spec_pred. split; apply IZR_le; lia. }
    intros (rest & (size & later)%IH & [<- | [<- | []]])%in_flat_map; (split; [simpl; congruence |]);
      (intros [| i]; [eexists; split; [reflexivity | unfold within; simpl; lra] | apply later]).
Qed.

Section One_box.
  Variables (c : claim) (w : certificate) (u : int).
  Let d := dimension c.
  Let p := prepare c (units w).
  Let rho := 2 * Q2R (resolution c).
  Let box := open_box d (left_end w (own w u)) (right_end w (own w u)).
  Let closure := closed_box d (left_end w (own w u)) (right_end w (own w u)).
  Hypothesis rho_positive : 0 < rho.
  Hypothesis u_is_box : is_box w u = true.

  Theorem box_is_small : check_diameter d w p = true -> diameter_at_most d box rho.
  Proof.
    intros passed. apply (every_box_spec _ _ u), leb_le in passed; [| assumption]. apply open_box_diameter; [lra |].
    rewrite real_total in passed. apply (fun H => Rle_trans _ _ _ H (real_limit _ _)) in passed.
    apply (Rmult_le_compat_r (unit_length w ^ 2)) in passed; [| apply pow2_ge_0].
    rewrite <- Rpow_mult_distr, <- in_units, <- sum_scale in passed. erewrite sum_eq; [exact passed |].
    intros i _. unfold left_end, right_end. cbv zeta. autorewrite with real. ring.
  Qed.

  (* D parts make 1. *)
  Let D := IZR (common_denominator (units w) (map (as_fraction (units w) (ranges c)) (components c))).

  Lemma D_positive : 0 < D.
  Proof. apply IZR_lt, common_denominator_spec. Qed.

  Lemma target_ends i :
    real (low (target w p u i)) = left_end w (block w u) i * D /\
    real (high (target w p u i)) = right_end w (block w u) i * D.
  Proof.
    assert (parts_spec : real (parts p) = D * unit_length w).
    { unfold D. rewrite (quotient_times _ (Zpos (units w))), <- in_units;
        [apply real_of_Z | easy | apply common_denominator_spec]. }
    unfold target, left_end, right_end. cbn [scaled low high]. autorewrite with real. rewrite parts_spec. split; ring.
  Qed.

  Variable parameters : point.
  Hypothesis in_ranges : lies_in parameters (ranges c).
  Let f := the_map c parameters.

  Lemma image_within sides x i : (i < d)%nat ->
    (forall j, within (nth j sides (single 0)) (x@j * IZR (Zpos (units w)))) -> within (image p sides i) ((f x)@i * D).
  Proof.
    intros Hi inside. unfold f, image, p. cbn [prepare terms]. rewrite the_map_nth, map_map.
    erewrite nth_indep, (map_nth _ _ (Num 0%Q)) by now rewrite map_length.
    apply over_within; [| apply denominator_positive | | now apply formula_encloses]; apply common_denominator_spec.
    now apply nth_In.
  Qed.

  Lemma box_image_within x i : (i < d)%nat -> closure x -> within (image p (sides d w u) i) ((f x)@i * D).
  Proof.
    intros Hi (Hx & inside). apply image_within; [assumption |]. intros j. unfold sides, within.
    destruct (le_lt_dec d j) as [beyond | Hj].
    - rewrite !nth_overflow by now rewrite ?tabulate_length, ?Hx. cbn [single low high]. rewrite real_0. lra.
    - rewrite tabulate_nth by assumption. specialize (inside j Hj). rewrite (in_units w x@j) in inside.
      split; apply (Rmult_le_reg_r (unit_length w)); try apply unit_length_positive; apply inside.
  Qed.

  Theorem image_in_block x : check_enclosure d w p = true -> box x -> solid d w (block w u) (f x).
  Proof.
    intros passed Hx%open_in_closed. split; [apply map_length |]. intros i Hi.
    apply (every_box_spec _ _ u), (every_axis_spec _ _ i), andb_prop in passed as (above%ltb_lt & below%ltb_lt);
      try assumption.
    destruct (box_image_within x i Hi Hx), (target_ends i). pose proof D_positive. split; nra.
  Qed.

  Hypothesis wide : is_wide d w u.

  Lemma box_has_a_point : exists x, box x.
  Proof. apply open_box_has_a_point. intros i Hi. apply Rmult_lt_compat_r; auto using unit_length_positive. Qed.

  Lemma corner_image i corner : (i < d)%nat -> In corner (corners (sides d w u)) ->
    exists x, closure x /\ within (image p corner i) ((f x)@i * D).
  Proof.
    intros Hi (size & entries)%corner_spec; [| apply Forall_map, Forall_forall; intros j (_ & Hj)%in_seq; auto].
    set (place a := real (low a) * unit_length w).
    assert (coordinate : forall j, (map place corner)@j = place (nth j corner (single 0))).
    { intros j. rewrite <- (map_nth place). f_equal. symmetry. apply Rmult_0_l. }
    exists (map place corner). split; [split |].
    - red. rewrite map_length, size. apply tabulate_length.
    - intros j Hj. rewrite coordinate. destruct (entries j) as (k & -> & inside).
      unfold sides in inside. rewrite tabulate_nth in inside by assumption.
      split; apply Rmult_le_compat_r; try apply Rlt_le, unit_length_positive; apply inside.
    - apply image_within; [assumption |]. intros j. rewrite coordinate. destruct (entries j) as (k & -> & _).
      unfold place. rewrite Rmult_assoc, (Rmult_comm (unit_length w)), unit_length_inverse. split; simpl; lra.
  Qed.

  Lemma within_reach z y j : (j < d)%nat -> closure z -> solid d w (block w u) y ->
    ((f z)@j - y@j) ^ 2 * D ^ 2 <= real (reach w p u (sides d w u) j) ^ 2.
  Proof.
    intros Hj Hz (_ & Hy). specialize (Hy j Hj). rewrite <- Rpow_mult_distr. apply square_le. unfold reach.
    destruct (box_image_within z j Hj Hz), (target_ends j). pose proof D_positive.
    set (e := image _ _ _) in *. set (t := target _ _ _ _) in *.
    pose proof (real_max (high e - low t) (high t - low e)). autorewrite with real in *. split; nra.
  Qed.

  Lemma within_gap y i room (t := target w p u i) (all := corners (sides d w u)) :
    (i < d)%nat -> solid d w (block w u) y ->
    some all (fun k => BigZ.square (high (image p k i) - low t) <=? room)%bigZ = true ->
    some all (fun k => BigZ.square (high t - low (image p k i)) <=? room)%bigZ = true ->
    exists z, closure z /\ (((f z)@i - y@i) * D) ^ 2 <= real room.
  Proof.
    intros Hi (_ & Hy) (k & Hk & above%leb_le)%some_spec (k' & Hk' & below%leb_le)%some_spec. specialize (Hy i Hi).
    destruct (corner_image i k Hi Hk) as (x & Hx & _ & ?), (corner_image i k' Hi Hk') as (x' & Hx' & ? & _),
      (target_ends i).
    pose proof D_positive. rewrite real_square in above, below.
    apply (some_image_is_near d _ _ f (polynomials_are_continuous d c parameters)
      D i y@i x x' _ _ _ Hx Hx' above below);
      rewrite ?real_sub; subst t; nra.
  Qed.

  Theorem block_is_near_image y r : check_sharp d w p = true -> solid d w (block w u) y -> r > rho ->
    exists x, box x /\ distance d (f x) y < r.
  Proof.
    intros passed Hy large. pose proof D_positive.
    apply (every_box_spec _ _ u), some_spec in passed as (i & (_ & Hi)%in_seq & (above & below)%andb_prop);
      [| assumption].
    change (i < d)%nat in Hi. destruct (within_gap y i _ Hi Hy above below) as (z & Hz & gap).
    apply (from_the_open_box d _ _ f (polynomials_are_continuous d c parameters) y z r box_has_a_point Hz).
    apply Rle_lt_trans with rho; [apply distance_le; [lra |] | assumption].
    apply (Rmult_le_reg_r (D ^ 2)); [nra |]. rewrite <- sum_scale, <- Rpow_mult_distr, (sum_apart _ _ i Hi).
    rewrite real_sub, real_total, Rpow_mult_distr in gap. set (reaches := sum d _) in gap. set (others := sum d _).
    assert (real (limit_in_parts p) <= (rho * D) ^ 2) by apply real_limit.
    enough (others <= reaches) by lra. apply sum_le. intros j Hj.
    destruct (j =? i)%nat; [apply Rle_refl | rewrite real_square; now apply within_reach].
  Qed.
End One_box.
