(* The distance of R^d, and segments. *)
From Coq Require Import Reals List Lra Lia Psatz.
From Finres Require Import Statement.
Local Open Scope R_scope.

(** Finite sums *)

Lemma sum_le n g h : (forall i, (i < n)%nat -> g i <= h i) -> sum n g <= sum n h.
Proof. induction n; simpl; intros H; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_eq n g h : (forall i, (i < n)%nat -> g i = h i) -> sum n g = sum n h.
Proof. intros H; apply Rle_antisym; apply sum_le; intros i Hi; rewrite (H i Hi); lra. Qed.

Lemma sum_scale n g c : sum n (fun i => g i * c) = sum n g * c.
Proof. induction n; simpl; lra. Qed.

Lemma sum_constant n c : sum n (fun _ => c) = INR n * c.
Proof. induction n; [simpl | rewrite S_INR; cbn [sum]]; lra. Qed.

Lemma sum_squares n g : 0 <= sum n (fun i => g i ^ 2).
Proof. induction n; cbn [sum]; nra. Qed.

Lemma sum_apart n g i : (i < n)%nat -> sum n g = g i + sum n (fun j => if Nat.eqb j i then 0 else g j).
Proof.
  induction n; intros Hi; [lia |]. cbn [sum]. destruct (Nat.eqb_spec n i) as [-> | other].
  - rewrite (sum_eq i (fun j => if Nat.eqb j i then 0 else g j) g); [lra |].
    intros j Hj. destruct (Nat.eqb_spec j i); [lia | reflexivity].
  - rewrite IHn by lia. lra.
Qed.

(** Lists by their entries *)

Definition tabulate {A} (d : nat) (entry : nat -> A) := map entry (seq 0 d).

Lemma tabulate_length {A} d (entry : nat -> A) : length (tabulate d entry) = d.
Proof. unfold tabulate. now rewrite map_length, seq_length. Qed.

Lemma tabulate_nth {A} d (entry : nat -> A) i default : (i < d)%nat -> nth i (tabulate d entry) default = entry i.
Proof.
  intros Hi. rewrite (nth_indep _ _ (entry O)) by now rewrite tabulate_length.
  unfold tabulate. now rewrite map_nth, seq_nth.
Qed.

(** The distance *)

Lemma square_le a b : - b <= a <= b -> a ^ 2 <= b ^ 2.
Proof. nra. Qed.

Lemma le_of_squares a b : 0 <= b -> a ^ 2 <= b ^ 2 -> a <= b.
Proof. nra. Qed.

Lemma distance_nonneg d x y : 0 <= distance d x y.
Proof. apply sqrt_pos. Qed.

Lemma distance_square d x y : distance d x y ^ 2 = sum d (fun i => (x@i - y@i) ^ 2).
Proof. apply pow2_sqrt, sum_squares. Qed.

Lemma distance_le d x y r : 0 <= r -> sum d (fun i => (x@i - y@i) ^ 2) <= r ^ 2 -> distance d x y <= r.
Proof. rewrite <- distance_square. apply le_of_squares. Qed.

Lemma distance_sym d x y : distance d x y = distance d y x.
Proof. unfold distance. f_equal. apply sum_eq. intros; ring. Qed.

Lemma distance_self d x : distance d x x = 0.
Proof. unfold distance. rewrite (sum_eq d _ (fun _ => 0)), sum_constant, Rmult_0_r by (intros; ring). apply sqrt_0. Qed.

Lemma distance_step d x y : distance (S d) x y = sqrt (distance d x y ^ 2 + (x@d - y@d) ^ 2).
Proof. now rewrite distance_square. Qed.

Lemma distance_triangle d x y z : distance d x z <= distance d x y + distance d y z.
Proof.
  induction d; [unfold distance; simpl; rewrite sqrt_0; lra |].
  rewrite !distance_step. set (a := distance d x y) in *. set (b := distance d y z) in *.
  apply Rle_trans with (dist_euc a (x@d) (- b) (z@d)).
  - apply sqrt_le_1_alt. pose proof (distance_nonneg d x z). unfold Rsqr. nra.
  - eapply Rle_trans; [apply (triangle _ _ _ _ 0 (y@d)) |].
    apply Rplus_le_compat; apply sqrt_le_1_alt; unfold Rsqr; lra.
Qed.

Lemma coordinate_le_distance d x y i : (i < d)%nat -> - distance d x y <= x@i - y@i <= distance d x y.
Proof.
  intros Hi. enough ((x@i - y@i) ^ 2 <= distance d x y ^ 2) by (pose proof (distance_nonneg d x y); split; nra).
  rewrite distance_square. induction Hi; cbn [sum].
  - pose proof (sum_squares i (fun j => x@j - y@j)). lra.
  - pose proof (pow2_ge_0 (x@m - y@m)). lra.
Qed.

Lemma distance_le_coordinates d x y r :
  0 <= r -> (forall i, (i < d)%nat -> - r <= x@i - y@i <= r) -> distance d x y <= INR d * r.
Proof.
  intros Hr H. pose proof (pos_INR d). apply distance_le; [nra |].
  apply Rle_trans with (sum d (fun _ => r ^ 2)); [apply sum_le; auto using square_le |].
  rewrite sum_constant, Rpow_mult_distr. apply Rmult_le_compat_r; [nra |].
  rewrite <- pow_INR. apply le_INR. simpl. nia.
Qed.

Lemma ball_centre d (X : set) x r : X x -> 0 < r -> ball d X x r x.
Proof. split; [| rewrite distance_self]; assumption. Qed.

(** Segments *)

Definition between d (p q : point) (t : R) : point := tabulate d (fun i => p@i + t * (q@i - p@i)).

Lemma between_nth d p q t i : (i < d)%nat -> (between d p q t)@i = p@i + t * (q@i - p@i).
Proof. apply (tabulate_nth d (fun i => p@i + t * (q@i - p@i))). Qed.

Lemma between_is d p q t z :
  space d z -> (forall i, p@i + t * (q@i - p@i) = z@i) -> between d p q t = z.
Proof.
  intros Hz H. apply nth_ext with 0 0; unfold between; rewrite tabulate_length; [now symmetry |].
  intros i Hi. now rewrite tabulate_nth.
Qed.

Lemma midpoint_distance d p q :
  distance d (between d p q (/ 2)) p <= distance d p q / 2 /\ distance d (between d p q (/ 2)) q <= distance d p q / 2.
Proof.
  pose proof (distance_nonneg d p q).
  split; (apply distance_le; [lra |]); unfold Rdiv; rewrite Rpow_mult_distr, distance_square, <- sum_scale;
    apply sum_le; intros i Hi; rewrite between_nth by assumption; lra.
Qed.

Definition convex d (A : set) := forall p q t, A p -> A q -> 0 <= t <= 1 -> A (between d p q t).
