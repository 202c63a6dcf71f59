(* The sharp bound. U u is a box, and B u the union of its block. Neither continuity nor an essential U is needed. *)
From Coq Require Import Reals Lra.
From Finres Require Import Statement Euclidean Coarsening.
Local Open Scope R_scope.

Section Sharp_bound.
  Context {I : Type} (d : nat) (X : set) (f : point -> point) (U B : I -> set) (F : I -> I -> Prop) (rho : R).
  Hypothesis covers : forall x, X x -> exists u, U u x.
  Hypothesis boxes : forall u, subset (U u) X /\ convex d (U u).
  Hypothesis blocks : forall u, subset (B u) X /\ convex d (B u).
  Hypothesis edges : forall u v, F u v -> subset (U v) (B u).
  Hypothesis images : forall u x, U u x -> B u (f x).
  (* Conditions (a) and (b). *)
  Hypothesis small_boxes : forall u, diameter_at_most d (U u) rho.
  Hypothesis near_image : forall u y r, B u y -> r > rho -> exists x, U u x /\ distance d (f x) y < r.

  Theorem sharp_bound :
    (transitive F -> at_all_resolutions d X (@transitive) f (rho / 2)) /\
    (mixing F -> at_all_resolutions d X (@mixing) f (rho / 2)).
  Proof.
    apply by_copying. intros J V G coverV essentialV (r & large & balls) representsG v v'.

    (* Two points of a convex part of X that are less than 2r apart lie in the ball around their midpoint. *)
    assert (share : forall (A : set) x y, subset A X /\ convex d A -> A x -> A y -> distance d x y < 2 * r ->
                    exists w, V w x /\ V w y).
    { intros A x y (inX & is_convex) Ax Ay near. destruct (midpoint_distance d x y).
      destruct (balls (between d x y (/ 2))) as (w & holds); [apply inX, is_convex; auto; lra |].
      exists w. split; apply holds; split; auto; lra. }

    destruct (essential_point coverV essentialV v) as (p & Xp & _ & only_v), (covers p Xp) as (u & Up).
    destruct (essential_point coverV essentialV v') as (p' & Xp' & _ & only_v'), (covers p' Xp') as (u' & Up').

    (* Each point of a box on a path from u lies in an element on a path from v. *)
    assert (follow : forall n z y, path F n u z -> U z y -> exists w, path G n v w /\ V w y).
    { induction n as [| n IH]; simpl.
      - intros z y <- Uy. pose proof (small_boxes u p y Up Uy).
        destruct (share (U u) p y) as (w & Vp & Vy); auto; [lra |]. exists w. split; [symmetry |]; auto.
      - intros z y (t & earlier & edge) Uy. apply (edges t z edge) in Uy.
        destruct (near_image t y (2 * r) Uy) as (x & Ux & near); [lra |].
        destruct (IH t x earlier Ux) as (w & copy & Vx), (share (B t) (f x) y) as (w' & Vfx & Vy); eauto 7. }

    exists u, u'. intros n found. destruct (follow _ _ _ found Up') as (w & copy & holds).
    now rewrite <- (only_v' w holds).
  Qed.
End Sharp_bound.
