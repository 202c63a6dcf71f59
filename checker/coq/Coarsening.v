(* What the paper's Theorem 2 and the sharp bound share: a coarse representation copies the paths of a fine graph. *)
From Coq Require Import Reals Lia.
From Finres Require Import Statement Euclidean.

(* Any two vertices of G have two of F, such that each path between those has a path of G as long. *)
Definition copies_paths {I J} (F : I -> I -> Prop) (G : J -> J -> Prop) :=
  forall v v', exists u u', forall n, path F (S n) u u' -> path G (S n) v v'.

Lemma copy_transitive {I J} (F : I -> I -> Prop) (G : J -> J -> Prop) :
  copies_paths F G -> transitive F -> transitive G.
Proof.
  intros copies H v v'.
  destruct (copies v v') as (u & u' & copy), (H u u') as ([| n] & positive & found); [lia | eauto].
Qed.

Lemma copy_mixing {I J} (F : I -> I -> Prop) (G : J -> J -> Prop) : copies_paths F G -> mixing F -> mixing G.
Proof.
  intros copies H v v'. destruct (copies v v') as (u & u' & copy), (H u u') as (N & positive & long).
  exists N. split; [assumption |]. intros [| n] large; [lia | auto].
Qed.

Lemma essential_point {J d X} {V : J -> set} :
  cover d X V -> essential d X V -> forall v, exists p, X p /\ V v p /\ forall w, V w p -> w = v.
Proof.
  intros (_ & opens & _) (r & positive & balls) v. destruct (balls v) as (p & inside & _ & alone).
  assert (X p) by now apply (opens v). eauto 6 using ball_centre.
Qed.

(* What is left to each of the two theorems is to show that paths are copied. *)
Lemma by_copying {I} (F : I -> I -> Prop) d X f eps :
  at_all_resolutions d X (fun J G => copies_paths F G) f eps ->
  (transitive F -> at_all_resolutions d X (@transitive) f eps) /\ (mixing F -> at_all_resolutions d X (@mixing) f eps).
Proof. unfold at_all_resolutions. split; eauto using copy_transitive, copy_mixing. Qed.
