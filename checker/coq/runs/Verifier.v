(* The checker for one goal, as a function of the words of a certificate. Both kinds of run evaluate it.
   inputs.py writes Goal.v and Instance.v. No proof is imported here, and no file can shadow a full name. *)
From Run Require Goal Instance.

(* Extraction renames a function if a proof has used its name, but not within a module. *)
Module Entry.
  Definition verify : Run.Goal.checker := Run.Instance.verify.
  Definition failed := Run.Instance.failed.
End Entry.

Definition verify_is_sound : Run.Goal.sound Run.Verifier.Entry.verify := Run.Instance.sound.
