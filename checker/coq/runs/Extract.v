(* The checker in OCaml. The standard library's module maps booleans and pairs to OCaml's, and machine integers to
   those of Coq's own kernel. There is no other directive. *)
From Coq Require Import ExtrOCamlInt63.
From Run Require Verifier.

(* Each warning of extraction is an error. *)
Set Warnings "+extraction".
Extraction "extracted.ml" Run.Verifier.Entry.verify Run.Verifier.Entry.failed.
