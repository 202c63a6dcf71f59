(* What is proved for a polynomial map. Like Statement.v this has definitions alone. Theorem 1 does not need it. *)
From Coq Require Import QArith Reals List.
From Finres Require Import Statement.
Local Open Scope R_scope.

(* Variables and parameters are numbered from 0. *)
Inductive formula :=
  | Num (q : Q) | Var (i : nat) | Par (j : nat)
  | Neg (a : formula) | Add (a b : formula) | Mul (a b : formula) | Pow (a : formula) (n : nat).

(* The formula names only the first d variables and the first p parameters. *)
Fixpoint well_formed (d p : nat) (e : formula) : Prop :=
  match e with
  | Num _ => True
  | Var i => (i < d)%nat
  | Par j => (j < p)%nat
  | Neg a | Pow a _ => well_formed d p a
  | Add a b | Mul a b => well_formed d p a /\ well_formed d p b
  end.

Fixpoint value (parameters x : point) (e : formula) : R :=
  match e with
  | Num q => Q2R q
  | Var i => x@i
  | Par j => parameters@j
  | Neg a => - value parameters x a
  | Add a b => value parameters x a + value parameters x b
  | Mul a b => value parameters x a * value parameters x b
  | Pow a n => value parameters x a ^ n
  end.

(* A closed rectangle with rational sides. *)
Definition rectangle := list (Q * Q).
Definition lies_in : point -> rectangle -> Prop := Forall2 (fun t side => Q2R (fst side) <= t <= Q2R (snd side)).

Record claim := {
  components : list formula;
  ranges : rectangle;  (* of the parameters *)
  contained : list rectangle;
  resolution : Q
}.

Definition dimension (c : claim) := length (components c).
Definition the_map (c : claim) (parameters x : point) : point := map (value parameters x) (components c).

Definition holds (c : claim) :=
  (forall e, In e (components c) -> well_formed (dimension c) (length (ranges c)) e) /\
  (forall r, In r (ranges c :: contained c) -> exists x, lies_in x r) /\  (* no rectangle is empty *)
  exists X : set, region (dimension c) X /\
    (forall r x, In r (contained c) -> lies_in x r -> X x) /\
    forall parameters, lies_in parameters (ranges c) ->
      maps_into_itself X (the_map c parameters) /\
      representable (dimension c) X (the_map c parameters) (Q2R (resolution c)) /\
      at_all_resolutions (dimension c) X (@mixing) (the_map c parameters) (Q2R (resolution c)).
