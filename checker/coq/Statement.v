(* What is proved. This file has definitions alone, for a referee to compare with S. Luzzatto and P. Pilarczyk,
   "Finite resolution dynamics". R is the standard library's field of real numbers. *)
From Coq Require Import Reals List.
Import ListNotations.
Local Open Scope R_scope.

(* Euclidean space. A point is the list of its coordinates, and x@i is coordinate i, counted from 0. *)
Definition point := list R.
Notation "x @ i" := (nth i x 0) (at level 9, format "x @ i").
Definition set := point -> Prop.
Definition subset (A B : set) := forall x, A x -> B x.
Definition space (d : nat) : set := fun x => length x = d.

Fixpoint sum (n : nat) (term : nat -> R) : R :=
  match n with O => 0 | S i => sum i term + term i end.
Definition distance (d : nat) (x y : point) := sqrt (sum d (fun i => (x@i - y@i) ^ 2)).

(* A combinatorial map on a family of sets with indices in I: "F u v" says that element v is in F(element u). *)
Section Combinatorial_maps.
  Context {I : Type} (F : I -> I -> Prop).

  (* v is in F^n(u), or equally u is in F^-n(v). *)
  Fixpoint path (n : nat) (u v : I) : Prop :=
    match n with O => u = v | S m => exists w, path m u w /\ F w v end.

  Definition transitive := forall u v, exists n, (n > 0)%nat /\ path n u v.
  Definition mixing := forall u v, exists N, (N > 0)%nat /\ forall n, (n > N)%nat -> path n u v.
End Combinatorial_maps.

(* The paper's metric space X is a subset of R^d. Balls are taken in X. *)
Section Metric_space.
  Variables (d : nat) (X : set).

  Definition ball (x : point) (r : R) : set := fun y => X y /\ distance d x y < r.
  Definition open (A : set) := subset A X /\ forall x, A x -> exists r, r > 0 /\ subset (ball x r) A.
  Definition diameter_at_most (A : set) (r : R) := forall x y, A x -> A y -> distance d x y <= r.
  Definition maps_into_itself (f : point -> point) := forall x, X x -> X (f x).

  Section Family.
    Context {I : Type} (U : I -> set).

    (* Finitely many open subsets of X, whose union is X. *)
    Definition cover :=
      (exists all : list I, forall u, In u all) /\
      (forall u, open (U u)) /\
      (forall x, X x -> exists u, U u x).

    (* Each element holds a ball, of one radius for all, that meets no other element. *)
    Definition essential :=
      exists r, r > 0 /\ forall u, exists x,
        U u x /\ subset (ball x r) (U u) /\ forall w y, ball x r y -> U w y -> w = u.

    (* The inner resolution is the supremum of the r such that each ball of radius r lies in an element.
       It exceeds eps if and only if one such r does. *)
    Definition inner_resolution_above (eps : R) :=
      exists r, r > eps /\ forall x, X x -> exists u, subset (ball x r) (U u).

    (* F(u) has every element that meets the image of u. *)
    Definition represents (f : point -> point) (F : I -> I -> Prop) :=
      forall u w x, U u x -> U w (f x) -> F u w.

    (* The outer resolution is the greatest diameter of an element u, or of the union of F(u). *)
    Definition outer_resolution_at_most (F : I -> I -> Prop) (eps : R) :=
      forall u, diameter_at_most (U u) eps /\ diameter_at_most (fun x => exists w, F u w /\ U w x) eps.
  End Family.

  (* The paper asks this of a map before it speaks of its properties at all resolutions > eps. *)
  Definition representable (f : point -> point) (eps : R) :=
    exists (I : Type) (U : I -> set) (F : I -> I -> Prop),
      cover U /\ essential U /\ represents U f F /\ outer_resolution_at_most U F eps.

  (* f has the property P at all resolutions > eps. *)
  Definition at_all_resolutions (P : forall I : Type, (I -> I -> Prop) -> Prop) (f : point -> point) (eps : R) :=
    forall (I : Type) (U : I -> set) (F : I -> I -> Prop),
      cover U -> essential U -> inner_resolution_above U eps -> represents U f F -> P I F.
End Metric_space.

(* A non-empty, bounded, open subset of R^d. *)
Definition region (d : nat) (X : set) :=
  (exists x, X x) /\ (exists r, diameter_at_most d X r) /\ open d (space d) X.

(* The Hénon map, and its saddle fixed point. *)
Definition henon (a b : R) (p : point) : point :=
  let x := p@0 in let y := p@1 in [1 + y - a * x ^ 2; b * x].

Definition saddle (a b : R) : point :=
  let x := (b - 1 + sqrt ((1 - b) ^ 2 + 4 * a)) / (2 * a) in [x; b * x].

(* One X serves all parameters in the ranges of certificates/theorem1.toml, which hold an open set around
   (1.4, 0.3). The paper asks only for some X; the saddle ties it to the attractor. *)
Definition henon_is_mixing_above (eps : R) :=
  exists X : set, region 2 X /\
    forall a b, 1.39999999 <= a <= 1.40000001 -> 0.29999999 <= b <= 0.30000001 ->
      maps_into_itself X (henon a b) /\
      X (saddle a b) /\
      representable 2 X (henon a b) eps /\
      at_all_resolutions 2 X (@mixing) (henon a b) eps.

Definition Theorem1 := henon_is_mixing_above 1e-5.
