(* The run in the kernel. It takes place at Qed, which succeeds only if the checker returns true. *)
From Run Require Goal Verifier Input.

Theorem verified : Goal.statement.
Proof. apply (Verifier.verify_is_sound Input.word). vm_cast_no_check (eq_refl true). Qed.
