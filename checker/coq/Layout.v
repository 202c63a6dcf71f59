(* A certificate from the words that tools/to_coq.py writes; docs/formal.md has their layout. Nothing is proved
   here and nothing is trusted, since the checker is sound on any certificate. *)
From Coq Require Import ZArith List Uint63.
From Bignums Require Import BigZ.
From Finres Require Import Euclidean Loops Certificate.
Local Open Scope uint63_scope.

Section Words.
  Variable word : int -> int.

  Record column := { start : int; width : int; count : int; mask : int }.

  Definition column_at (n : int) : column :=
    let bits := word (3 * n + 3) in
    {| start := word (3 * n + 2); width := bits; count := word (3 * n + 4); mask := 1 << bits - 1 |}.

  Definition entry (c : column) (k : int) : int :=
    if count c <=? k then 0
    else let place := start c + k * width c / 63 in
         let offset := (k * width c) mod 63 in
         let lower := word place >> offset in
         (if offset + width c <=? 63 then lower else lower lor (word (place + 1) << (63 - offset))) land mask c.

  Definition last_of (c : column) := if count c =? 0 then 0 else count c - 1.
  Definition of_nat (n : nat) := of_Z (Z.of_nat n).
  Definition to_nat (k : int) := Z.to_nat (to_Z k).
  Definition slice (c : column) (from to : int) := tabulate (to_nat (to - from)) (fun k => entry c (from + of_nat k)).

  (* An endpoint is stored with 2^62 added. *)
  Definition endpoint (shift : int) (c : column) (k : int) : bigZ :=
    let stored := entry c k in
    let zero := 1 << 62 in
    let value := if zero <=? stored then BigZ.Pos (BigN.N0 (stored - zero)) else BigZ.Neg (BigN.N0 (zero - stored)) in
    if shift =? 0 then value else BigZ.shiftl value (BigZ.Pos (BigN.N0 shift)).

  Record axis_columns := { intervals : axis; stride : int; firsts : column; sizes : column }.

  Definition axis_at (shift : int) (i : nat) : axis_columns :=
    let n := 11 + 4 * of_nat i in
    let los := column_at n in
    let his := column_at (n + 1) in
    {| intervals := {| last_interval := last_of los; lo := endpoint shift los; hi := endpoint shift his |};
       stride := entry (column_at 1) (of_nat i); firsts := column_at (n + 2); sizes := column_at (n + 3) |}.

  Definition span_from (k size : int) := {| first := k; last := k + size - 1 |}.

  Fixpoint key (axes : list axis_columns) (k : list int) : int :=
    match axes, k with a :: axes, i :: k => i * stride a + key axes k | _, _ => 0 end.

  (* The first place from `from` on whose key is at least the one wanted, or else `to`. *)
  Fixpoint bisect (steps : nat) (keys : column) (wanted from to : int) : int :=
    match steps with
    | O => from
    | S fewer =>
        if to <=? from then from
        else let middle := (from + to) >> 1 in
             if entry keys middle <? wanted then bisect fewer keys wanted (middle + 1) to
             else bisect fewer keys wanted from middle
    end.

  Definition decode (d : nat) : certificate :=
    let scalars := column_at 0 in
    let axes := tabulate d (axis_at (entry scalars 1)) in
    let spare := axis_at 0 0 in
    let bucket_bits := entry scalars 3 in
    let keys := column_at 2 in
    let buckets := column_at 3 in
    let walk_starts := column_at 8 in
    {| units := Pos.shiftl_nat 1 (to_nat (entry scalars 0));
       grid i := intervals (nth i axes spare);
       last_box := last_of keys;
       cell u i := let a := nth i axes spare in (entry keys u / stride a) mod (last_interval (intervals a) + 1);
       block u i := let a := nth i axes spare in span_from (entry (firsts a) u) (entry (sizes a) u);
       point_block j i := let k := 2 * of_nat (j * d + i) in
         span_from (entry (column_at 10) k) (entry (column_at 10) (k + 1));
       root := entry scalars 2;
       depth := entry (column_at 4);
       rank := entry (column_at 5);
       parent := entry (column_at 6);
       successor := entry (column_at 7);
       walks := tabulate (to_nat (last_of walk_starts)) (fun j =>
         slice (column_at 9) (entry walk_starts (of_nat j)) (entry walk_starts (of_nat j + 1)));
       number k := let wanted := key axes k in let b := wanted >> bucket_bits in
         bisect levels keys wanted (entry buckets b) (entry buckets (b + 1)) |}.
End Words.
