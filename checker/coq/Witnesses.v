(* The checks of depths, ranks and walks give what Graphs.v needs. *)
From Coq Require Import ZArith Bool List Lia Uint63 ZifyUint63 Eqdep_dec.
From Finres Require Import Statement Graphs Loops Certificate Checks Cover.

Section Witnesses.
  Variables (d : nat) (w : certificate).

  Definition vertex := {u : int | is_box w u = true}.
  Definition graph (u v : vertex) := edge d w (proj1_sig u) (proj1_sig v) = true.

  Lemma same_vertex (u v : vertex) : (proj1_sig u =? proj1_sig v)%uint63 = true -> u = v.
  Proof. intros same%eqb_correct. apply eq_sig_hprop; [intros; apply UIP_dec, bool_dec | assumption]. Qed.

  Lemma leads_spec steps (u goal : vertex) :
    leads d w (proj1_sig u) steps (proj1_sig goal) = true -> path graph (length steps) u goal.
  Proof.
    revert u. induction steps as [| v rest IH]; intros u; [apply same_vertex |].
    intros ((Hv & step)%andb_prop & later)%andb_prop.
    apply (path_join graph 1 _ u (exist _ v Hv)); [now apply path_edge | now apply IH].
  Qed.

  Theorem graph_is_mixing :
    check_depth d w = true -> check_rank d w = true -> check_walk d w = true -> check_period w = true -> mixing graph.
  Proof.
    intros (Hroot & depths)%andb_prop ranks closed coprime%Nat.eqb_eq.
    set (size (measure : int -> int) (u : vertex) := Z.to_nat (to_Z (measure (proj1_sig u)))).
    refine (witnesses_give_mixing graph (exist _ (root w) Hroot) (size (depth w)) (size (rank w)) _ _ _ _ coprime).
    - intros (v & Hv). apply (every_box_spec _ _ v), orb_prop in depths as [? | ((Hu & ?)%andb_prop & less)%andb_prop];
        [left; now apply same_vertex | right | assumption].
      exists (exist _ (parent w v) Hu). split; [assumption |]. unfold size. cbn [proj1_sig]. clear - less. lia.
    - intros (u & Hu). apply (every_box_spec _ _ u), orb_prop in ranks as [? | ((Hv & ?)%andb_prop & less)%andb_prop];
        [left; now apply same_vertex | right | assumption].
      exists (exist _ (successor w u) Hv). split; [assumption |]. unfold size. cbn [proj1_sig]. clear - less. lia.
    - apply Forall_map, Forall_forall. intros walk listed. apply (proj1 (forallb_forall _ _) closed) in listed.
      destruct walk as [| u steps]; [discriminate |]. apply andb_prop in listed as (Hu & back).
      exists (exist _ u Hu). now apply leads_spec.
  Qed.
End Witnesses.
