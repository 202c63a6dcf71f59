(* The checker for one goal, as a function of the words of a certificate. Both kinds of run evaluate it.
   inputs.py writes Goal.v. *)
From Coq Require Import Uint63.
From Finres Require Import Claim Checks Layout Soundness.
From Run Require Goal.

Definition verify (word : int -> int) : bool := check Goal.the_claim (decode word (dimension Goal.the_claim)).
Definition failed (word : int -> int) : list name := failures Goal.the_claim (decode word (dimension Goal.the_claim)).

Theorem verify_is_sound word : verify word = true -> Goal.statement.
Proof. intros passed. exact (Goal.suffices (check_is_sound _ _ passed)). Qed.
