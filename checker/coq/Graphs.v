(* Lemmas 7 to 9: depths, ranks and closed walks whose lengths have GCD 1 make a graph mixing. *)
From Coq Require Import Arith List Lia.
From Finres Require Import Statement.

Section Graph.
  Context {I : Type} (F : I -> I -> Prop).

  Lemma path_edge u v : F u v -> path F 1 u v.
  Proof. now exists u. Qed.

  Lemma path_join m n u v w : path F m u v -> path F n v w -> path F (m + n) u w.
  Proof.
    intros first. rewrite Nat.add_comm. revert w. induction n; simpl.
    - now intros w <-.
    - intros w (z & second & last). eauto.
  Qed.

  Lemma path_repeat k n u : path F n u u -> path F (k * n) u u.
  Proof. intros closed. induction k; simpl; eauto using path_join. Qed.

  Lemma mixing_is_transitive : mixing F -> transitive F.
  Proof. intros H u v. destruct (H u v) as (N & _ & long). exists (S N). split; [lia | auto]. Qed.

  Lemma transitive_has_parents : transitive F -> forall v, exists u, F u v.
  Proof.
    intros H v. destruct (H v v) as ([| n] & positive & closed); [lia |]. destruct closed as (u & _ & edge). eauto.
  Qed.

  Variables (root : I) (depth rank : I -> nat).
  Hypothesis depths : forall v, v = root \/ exists u, F u v /\ depth u < depth v.
  Hypothesis ranks : forall u, u = root \/ exists v, F u v /\ rank v < rank u.

  Lemma root_reaches_every_box v : exists n, path F n root v.
  Proof.
    induction v as [v IH] using (induction_ltof1 _ depth).
    destruct (depths v) as [-> | (u & edge & less)]; [now exists 0 |].
    destruct (IH u less) as (n & Hn). eauto using path_join, path_edge.
  Qed.

  Lemma every_box_reaches_root u : exists n, path F n u root.
  Proof.
    induction u as [u IH] using (induction_ltof1 _ rank).
    destruct (ranks u) as [-> | (v & edge & less)]; [now exists 0 |].
    destruct (IH v less) as (n & Hn). eauto using path_join, path_edge.
  Qed.

  Definition closed_walk (n : nat) := exists u, path F n u u.

  Theorem witnesses_give_transitive n : n > 0 -> closed_walk n -> transitive F.
  Proof.
    intros positive (w & closed) u v.
    destruct (every_box_reaches_root u) as (a & Ha), (root_reaches_every_box w) as (b & Hb),
      (every_box_reaches_root w) as (c & Hc), (root_reaches_every_box v) as (e & He).
    exists (a + b + n + c + e). split; [lia |]. repeat (eapply path_join; [| eassumption]). exact Ha.
  Qed.

  (* Two closed walks at the root differ in length by k. *)
  Let difference (k : nat) := exists n, path F n root root /\ path F (n + k) root root.

  Lemma closed_walk_difference k : closed_walk k -> difference k.
  Proof.
    intros (w & closed). destruct (root_reaches_every_box w) as (a & Ha), (every_box_reaches_root w) as (b & Hb).
    exists (a + b). replace (a + b + k) with (a + k + b) by lia. eauto using path_join.
  Qed.

  Lemma gcd_difference j k : difference j -> difference k -> difference (Nat.gcd j k).
  Proof.
    intros Hj Hk. destruct (Nat.eq_0_gt_0_cases j) as [-> | positive]; [exact Hk |].
    destruct Hj as (m & Hm & Hmj), Hk as (n & Hn & Hnk), (Nat.gcd_bezout_pos j k positive) as (a & b & bezout).
    exists (a * m + b * (n + k)). replace (a * m + b * (n + k) + Nat.gcd j k) with (a * (m + j) + b * n) by lia.
    split; eapply path_join; apply path_repeat; eassumption.
  Qed.

  Lemma all_long_walks : difference 1 -> exists N, forall n, n >= N -> path F n root root.
  Proof.
    intros (a & short & long). exists (a * a). intros n large. destruct (Nat.eq_dec a 0) as [-> | positive].
    - rewrite <- (Nat.mul_1_r n). now apply path_repeat.
    - pose proof (Nat.div_mod n a positive). pose proof (Nat.mod_upper_bound n a positive).
      assert (a <= n / a) by now apply Nat.div_le_lower_bound.
      replace n with ((n / a - n mod a) * a + n mod a * (a + 1)) by nia.
      eapply path_join; apply path_repeat; eassumption.
  Qed.

  Theorem witnesses_give_mixing lengths : Forall closed_walk lengths -> fold_right Nat.gcd 0 lengths = 1 -> mixing F.
  Proof.
    intros walks coprime u v. destruct all_long_walks as (N & long).
    { rewrite <- coprime. clear coprime. induction walks; simpl; [now exists 0 |].
      auto using gcd_difference, closed_walk_difference. }
    destruct (every_box_reaches_root u) as (a & Ha), (root_reaches_every_box v) as (b & Hb).
    exists (S (a + N + b)). split; [lia |]. intros n large. replace n with (a + (n - a - b) + b) by lia.
    eapply path_join; [eapply path_join |]; [exact Ha | apply long; lia | exact Hb].
  Qed.
End Graph.
