(* The paper's Theorem 2, for transitivity and for mixing, on any subset X of R^d. *)
From Coq Require Import Reals Lra.
From Finres Require Import Statement Euclidean Coarsening.
Local Open Scope R_scope.

Theorem theorem2 d X f eps {I} (U : I -> set) (F : I -> I -> Prop) :
  maps_into_itself X f -> cover d X U -> essential d X U -> represents U f F -> outer_resolution_at_most d U F eps ->
  (transitive F -> at_all_resolutions d X (@transitive) f eps) /\ (mixing F -> at_all_resolutions d X (@mixing) f eps).
Proof.
  intros invariant coverU essentialU representsF outer. apply by_copying.
  intros J V G coverV essentialV (r & large & balls) representsG v v'.
  pose proof coverU as (_ & opens & covers).

  (* A small part of X lies in one element of V. *)
  assert (small : forall A x, subset A X -> diameter_at_most d A eps -> A x -> exists w, subset A (V w)).
  { intros A x inX diameter Hx. destruct (balls x (inX x Hx)) as (w & holds).
    exists w. intros y Hy. apply holds. specialize (diameter x y Hx Hy). split; [auto | lra]. }

  destruct (essential_point coverV essentialV v) as (p & Xp & _ & only_v), (covers p Xp) as (u & Up).
  destruct (essential_point coverV essentialV v') as (p' & Xp' & _ & only_v'), (covers p' Xp') as (u' & Up').

  (* Each element on a path from u lies in an element on a path from v. *)
  assert (follow : forall n z, path F n u z -> exists w, path G n v w /\ subset (U z) (V w)).
  { induction n as [| n IH]; simpl.
    - intros z <-. destruct (small (U u) p) as (w & holds); [apply opens | apply outer | assumption |].
      exists w. split; [symmetry |]; auto.
    - intros z (y & earlier & edge). destruct (IH y earlier) as (w & copy & holds).
      destruct (essential_point coverU essentialU y) as (x & Xx & Ux & _), (covers (f x) (invariant x Xx)) as (t & Ut).
      destruct (small (fun q => exists t, F y t /\ U t q) (f x)) as (w' & holds'); [| apply outer | eauto |].
      + intros q (s & _ & Us). now apply (opens s).
      + exists w'. split; [exists w; split; [| apply representsG with x] | intros q Hq]; eauto. }

  exists u, u'. intros n found. destruct (follow _ _ found) as (w & copy & holds).
  now rewrite <- (only_v' w (holds p' Up')).
Qed.
