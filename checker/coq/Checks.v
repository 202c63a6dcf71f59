(* The checker. Soundness.v proves that `check c w = true` implies the claim c, whatever the certificate w. *)
From Coq Require Import ZArith QArith Bool List Uint63.
From Bignums Require Import BigZ.
From Finres Require Import Claim Euclidean Intervals Enclosure Loops Certificate.
Import ListNotations.
Local Open Scope bool_scope.

(** What is computed once *)

(* Images count in parts of a unit: `parts` of them make one. The limits are (2 eps)^2, rounded down. *)
Record program := { terms : list term; parts : bigZ; limit_in_units : bigZ; limit_in_parts : bigZ }.

Definition limit (eps : Q) (D : Z) : bigZ := BigZ.of_Z ((2 * Qnum eps * D) ^ 2 / Zpos (Qden eps) ^ 2).

Definition prepare (c : claim) (units : positive) : program :=
  let fractions := map (as_fraction units (ranges c)) (components c) in
  let D := common_denominator units fractions in
  {| terms := map (over D) fractions; parts := BigZ.of_Z (D / Zpos units);
     limit_in_units := limit (resolution c) (Zpos units); limit_in_parts := limit (resolution c) D |}.

Fixpoint total (d : nat) (entry : nat -> bigZ) : bigZ :=
  match d with O => 0 | S i => total i entry + entry i end%bigZ.

(* On each axis: the lower end, and one unit below the upper end. *)
Fixpoint corners (box : list interval) : list (list interval) :=
  match box with
  | [] => [[]]
  | a :: rest => flat_map (fun c => [single (low a) :: c; single (BigZ.pred (high a)) :: c]) (corners rest)
  end.

Section Checks.
  Variables (d : nat) (w : certificate).

  Definition is_box (u : int) := (u <=? last_box w)%uint63.
  Definition every_box := every 0 (last_box w).
  Definition side (b : nat -> span) (i : nat) : interval :=
    let s := b i in let a := grid w i in {| low := lo a (first s); high := hi a (last s) |}.
  Definition own (u : int) (i : nat) : span := let k := cell w u i in {| first := k; last := k |}.
  Definition sides (u : int) := tabulate d (side (own u)).

  (** The boxes *)

  Definition in_order (a : axis) (k : int) :=
    (lo a k <? hi a k)%bigZ &&
    if (k =? last_interval a)%uint63 then true
    else let next := (k + 1)%uint63 in ((lo a k <? lo a next) && (lo a next <? hi a k) && (hi a k <? hi a next))%bigZ.

  Definition check_grid := every_axis d (fun i => let a := grid w i in every 0 (last_interval a) (in_order a)).

  Definition in_grid (b : nat -> span) :=
    every_axis d (fun i => let s := b i in (first s <=? last s) && (last s <=? last_interval (grid w i)))%uint63.

  Definition in_cover (k : list int) :=
    let v := number w k in is_box v && every_axis d (fun i => cell w v i =? nth i k 0)%uint63.

  Definition good_block (b : nat -> span) := if in_grid b then every_cell d b in_cover [] else false.
  Definition check_block := every_box (fun u => good_block (block w u)).

  Definition holds_rectangle (b : nat -> span) (r : rectangle) :=
    (length r =? d)%nat && good_block b && every_axis d (fun i =>
      let (from, to) := nth i r (0, 0)%Q in
      negb (Qle_bool from (BigZ.to_Z (low (side b i)) # units w)) &&
      negb (Qle_bool (BigZ.to_Z (high (side b i)) # units w) to)).

  Definition check_point (all : list rectangle) :=
    every_axis (length all) (fun j => holds_rectangle (point_block w j) (nth j all [])).

  (** The images *)

  Section Images.
    Variable p : program.
    Local Open Scope bigZ_scope.

    Definition image (box : list interval) (i : nat) := enclose box (nth i (terms p) (Known (single 0))).
    Definition target (u : int) (i : nat) := scaled (parts p) (side (block w u) i).

    Definition check_enclosure := every_box (fun u =>
      let box := sides u in
      every_axis d (fun i => let e := image box i in let t := target u i in (low t <? low e) && (high e <? high t))).

    (* Condition (a) of the sharp bound, for rho = 2 eps. *)
    Definition check_diameter := every_box (fun u =>
      total d (fun i => let s := side (own u) i in BigZ.square (high s - low s)) <=? limit_in_units p).

    Definition reach (u : int) (box : list interval) (j : nat) :=
      let e := image box j in let t := target u j in BigZ.max (high e - low t) (high t - low e).

    (* Condition (b): the gaps on axis i, with the reaches on the others, are within rho. *)
    Definition near_along (u : int) (box : list interval) (i : nat) :=
      let room := limit_in_parts p - total d (fun j => if (j =? i)%nat then 0 else BigZ.square (reach u box j)) in
      let t := target u i in
      let all := corners box in
      some all (fun c => BigZ.square (high (image c i) - low t) <=? room) &&
      some all (fun c => BigZ.square (high t - low (image c i)) <=? room).

    Definition check_sharp := every_box (fun u => some (seq 0 d) (near_along u (sides u))).
  End Images.

  (** The graph *)

  Local Open Scope uint63_scope.

  Definition edge (u v : int) :=
    every_axis d (fun i => let s := block w u i in let k := cell w v i in (first s <=? k) && (k <=? last s)).

  Definition check_depth := is_box (root w) && every_box (fun v =>
    let u := parent w v in (v =? root w) || (is_box u && edge u v && (depth w u <? depth w v))).

  Definition check_rank := every_box (fun u =>
    let v := successor w u in (u =? root w) || (is_box v && edge u v && (rank w v <? rank w u))).

  Fixpoint leads (u : int) (steps : list int) (goal : int) :=
    match steps with [] => u =? goal | v :: rest => if is_box v && edge u v then leads v rest goal else false end.

  Definition check_walk :=
    forallb (fun walk => match walk with [] => false | u :: steps => is_box u && leads u steps u end) (walks w).

  Definition check_period := (fold_right Nat.gcd 0 (map (fun walk => length (tl walk)) (walks w)) =? 1)%nat.
End Checks.

Fixpoint check_formula (d p : nat) (e : formula) : bool :=
  match e with
  | Num _ => true
  | Var i => (i <? d)%nat
  | Par j => (j <? p)%nat
  | Neg a | Pow a _ => check_formula d p a
  | Add a b | Mul a b => check_formula d p a && check_formula d p b
  end.

Definition check_claim (c : claim) :=
  forallb (check_formula (dimension c) (length (ranges c))) (components c) &&
  (0 <? Qnum (resolution c))%Z &&
  forallb (forallb (fun s => Qle_bool (fst s) (snd s))) (ranges c :: contained c).

Inductive name := Claim | Grid | Block | Enclosure | Diameter | Sharp | Depth | Rank | Walk | Period | Point.
Definition names := [Claim; Grid; Block; Enclosure; Diameter; Sharp; Depth; Rank; Walk; Period; Point].

Definition passes (c : claim) (w : certificate) (n : name) : bool :=
  let d := dimension c in
  match n with
  | Claim => check_claim c
  | Grid => check_grid d w
  | Block => check_block d w
  | Enclosure => check_enclosure d w (prepare c (units w))
  | Diameter => check_diameter d w (prepare c (units w))
  | Sharp => check_sharp d w (prepare c (units w))
  | Depth => check_depth d w
  | Rank => check_rank d w
  | Walk => check_walk d w
  | Period => check_period w
  | Point => check_point d w (contained c)
  end.

Definition check (c : claim) (w : certificate) : bool := forallb (passes c w) names.

(* For messages and tests. *)
Definition failures (c : claim) (w : certificate) : list name := filter (fun n => negb (passes c w n)) names.
