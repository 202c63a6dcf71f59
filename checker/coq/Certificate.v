(* The data that the checker reads, in the words of docs/format.md. Nothing is assumed of it. *)
From Coq Require Import ZArith Uint63.
From Bignums Require Import BigZ.
From Finres Require Import Loops.

(* The intervals (lo k, hi k), for k from 0 to `last_interval`. *)
Record axis := { last_interval : int; lo : int -> bigZ; hi : int -> bigZ }.

Record certificate := {
  units : positive;  (* so many units make 1 *)
  grid : nat -> axis;
  last_box : int;
  cell : int -> nat -> int;  (* of a box, on an axis *)
  block : int -> nat -> span;
  point_block : nat -> nat -> span;  (* of a rectangle of the claim, on an axis *)
  root : int;
  depth : int -> int;
  rank : int -> int;
  walks : list (list int);
  (* These three spare the checker a search. It confirms each answer that it uses. *)
  number : list int -> int;  (* the box at a cell *)
  parent : int -> int;  (* a box of less depth, with an edge to this one *)
  successor : int -> int  (* a box of less rank, with an edge from this one *)
}.
