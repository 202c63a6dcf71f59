(* The run in the kernel. It takes place at Qed, which succeeds only if the checker returns true. *)
From Run Require Goal Verifier Input.

Theorem verified : Run.Goal.statement.
Proof. apply (Run.Verifier.verify_is_sound Run.Input.word). vm_cast_no_check (eq_refl true). Qed.
