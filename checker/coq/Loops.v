(* Loops over machine integers, which are unsigned, and over the cells of a block. *)
From Coq Require Import ZArith Bool List Lia Uint63 ZifyUint63.
From Finres Require Import Euclidean.
Local Open Scope uint63_scope.

Definition in_span (first last k : int) := (to_Z first <= to_Z k <= to_Z last)%Z.

(* A range is halved, so the stack stays shallow, and 64 levels are enough for any. *)
Fixpoint every_halving (levels : nat) (test : int -> bool) (first last : int) : bool :=
  match levels with
  | O => false
  | S fewer =>
      if last <=? first then test first
      else let middle := first + (last - first) >> 1 in
           if every_halving fewer test first middle then every_halving fewer test (middle + 1) last else false
  end.

Definition levels := 64%nat.
Definition every (first last : int) (test : int -> bool) := every_halving levels test first last.

Lemma every_spec first last test k : every first last test = true -> in_span first last k -> test k = true.
Proof.
  unfold every, in_span. generalize levels as n. intros n. revert first last.
  induction n as [| n IH]; intros first last; cbn [every_halving]; [discriminate |].
  destruct (last <=? first) eqn:ended; intros passed inside.
  - now replace k with first by lia.
  - revert passed. generalize (first + (last - first) >> 1) as middle. intros middle (lower & upper)%andb_prop.
    destruct (k <=? middle) eqn:side; [apply (IH _ _ lower) | apply (IH _ _ upper)]; lia.
Qed.

#[global] Opaque every.  (* or a proof might unfold all 2^64 branches *)

Fixpoint every_axis (d : nat) (test : nat -> bool) : bool :=
  match d with O => true | S i => if test i then every_axis i test else false end.

Lemma every_axis_spec d test i : every_axis d test = true -> (i < d)%nat -> test i = true.
Proof.
  induction d as [| d IH]; [lia |]. intros (here & below)%andb_prop Hi.
  destruct (Nat.eq_dec i d) as [-> | other]; [assumption | apply IH; [assumption | lia]].
Qed.

(* Unlike `existsb` in the kernel's evaluator, this stops at the first item that passes. *)
Fixpoint some {A} (items : list A) (test : A -> bool) : bool :=
  match items with nil => false | a :: rest => if test a then true else some rest test end.

Lemma some_spec {A} items (test : A -> bool) : some items test = true -> exists a, In a items /\ test a = true.
Proof.
  induction items as [| a rest IH]; simpl; [discriminate |].
  intros [here | (b & ? & ?)%IH]%orb_prop; eauto.
Qed.

(* A block has a span of intervals on each axis. *)
Record span := { first : int; last : int }.
Definition in_block (d : nat) (block : nat -> span) (cell : nat -> int) :=
  forall i, (i < d)%nat -> in_span (first (block i)) (last (block i)) (cell i).

Fixpoint every_cell (d : nat) (block : nat -> span) (test : list int -> bool) (later : list int) : bool :=
  match d with
  | O => test later
  | S i => let s := block i in every (first s) (last s) (fun k => every_cell i block test (k :: later))
  end.

Lemma every_cell_spec d block test cell later :
  every_cell d block test later = true -> in_block d block cell -> test (tabulate d cell ++ later) = true.
Proof.
  revert later. induction d as [| d IH]; intros later passed inside; [assumption |].
  unfold tabulate. rewrite seq_S, map_app, <- app_assoc. apply IH; [| intros i Hi; auto].
  apply (every_spec _ _ _ (cell d) passed). auto.
Qed.
