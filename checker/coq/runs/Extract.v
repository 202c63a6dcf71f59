(* The checker in OCaml. The standard library's two modules map booleans, lists, pairs and the like to OCaml's, and
   machine integers to those of Coq's own kernel. There is no directive of ours. *)
From Coq Require Import ExtrOcamlBasic ExtrOCamlInt63.
From Run Require Verifier.

Set Warnings "-extraction".
Extraction "extracted.ml" Verifier.verify Verifier.failed.
