(* Products of intervals in R^d. *)
From Coq Require Import QArith Reals List Lra Lia Psatz.
From Finres Require Import Statement Claim Euclidean.
Local Open Scope R_scope.

Lemma lies_in_length x r : lies_in x r -> length x = length r.
Proof. induction 1; simpl; congruence. Qed.

Lemma lies_in_nth x r : lies_in x r -> forall i, let s := nth i r (0, 0)%Q in Q2R (fst s) <= x@i <= Q2R (snd s).
Proof. induction 1; intros [| i]; simpl in *; auto; lra. Qed.

Lemma rectangle_has_a_point r : forallb (fun s => Qle_bool (fst s) (snd s)) r = true -> exists x, lies_in x r.
Proof.
  intros ordered. exists (map (fun s => Q2R (fst s)) r). induction r as [| s r IH]; [constructor |].
  apply andb_prop in ordered as (?%Qle_bool_iff%Qreals.Qle_Rle & ?). constructor; [lra | now apply IH].
Qed.

Section Rectangle.
  Variables (d : nat) (a b : nat -> R).

  Definition open_box : set := fun x => space d x /\ forall i, (i < d)%nat -> a i < x@i < b i.
  Definition closed_box : set := fun x => space d x /\ forall i, (i < d)%nat -> a i <= x@i <= b i.

  Lemma open_in_closed : subset open_box closed_box.
  Proof. intros x (Hx & inside). split; [assumption |]. intros i Hi%inside. lra. Qed.

  Lemma closed_box_convex : convex d closed_box.
  Proof.
    intros p q t (_ & Hp) (_ & Hq) Ht. split; [apply tabulate_length |].
    intros i Hi. rewrite between_nth by assumption. specialize (Hp i Hi). specialize (Hq i Hi). nra.
  Qed.

  Lemma toward_the_inside p q t : closed_box p -> open_box q -> 0 < t <= 1 -> open_box (between d p q t).
  Proof.
    intros (_ & Hp) (_ & Hq) Ht. split; [apply tabulate_length |].
    intros i Hi. rewrite between_nth by assumption. specialize (Hp i Hi). specialize (Hq i Hi). nra.
  Qed.

  Lemma open_box_convex : convex d open_box.
  Proof.
    intros p q t Hp Hq Ht. destruct (Req_dec t 0) as [-> | ?].
    - rewrite (between_is d p q 0 p); [assumption | apply Hp | intros; ring].
    - apply toward_the_inside; [now apply open_in_closed | assumption | lra].
  Qed.

  Lemma open_box_has_a_point : (forall i, (i < d)%nat -> a i < b i) -> exists x, open_box x.
  Proof.
    intros wide. exists (tabulate d (fun i => (a i + b i) / 2)). split; [apply tabulate_length |].
    intros i Hi. rewrite tabulate_nth by assumption. specialize (wide i Hi). lra.
  Qed.

  Lemma open_box_holds_a_ball x : open_box x -> exists r, r > 0 /\ subset (ball d (space d) x r) open_box.
  Proof.
    intros (_ & inside).
    assert (margin : exists r, r > 0 /\ forall i, (i < d)%nat -> a i + r <= x@i <= b i - r).
    { induction d as [| n IH]; [exists 1; split; [lra | lia] |].
      destruct IH as (r & positive & room); [auto |]. specialize (inside n (le_n _)).
      exists (Rmin r (Rmin (x@n - a n) (b n - x@n))). split; [repeat apply Rmin_pos; lra |].
      intros i Hi. assert (i < n \/ i = n)%nat as [Hn%room | ->] by lia; unfold Rmin; repeat destruct Rle_dec; lra. }
    destruct margin as (r & positive & room). exists r. split; [assumption |].
    intros y (Hy & near). split; [assumption |]. intros i Hi.
    pose proof (coordinate_le_distance d x y i Hi). specialize (room i Hi). lra.
  Qed.

  Lemma open_box_diameter r : 0 <= r -> sum d (fun i => (b i - a i) ^ 2) <= r ^ 2 -> diameter_at_most d open_box r.
  Proof.
    intros Hr diagonal x y (_ & Hx) (_ & Hy). apply distance_le; [assumption |]. eapply Rle_trans; [| exact diagonal].
    apply sum_le. intros i Hi. specialize (Hx i Hi). specialize (Hy i Hi). apply square_le. lra.
  Qed.
End Rectangle.
