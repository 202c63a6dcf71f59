(* The words of a certificate, in the kernel. inputs.py writes Words.v, which has numbers alone: 4,096 to a page,
   and 64 pages to a volume. *)
From Coq Require Import Uint63 PArray.
From Run Require Words.
Local Open Scope uint63_scope.

Definition word (k : int) : int := get (get (get Words.volumes (k >> 18)) (k >> 12 land 63)) (k land 4095).
