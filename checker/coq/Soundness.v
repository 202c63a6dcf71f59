(* If the checker returns true, on any data, the claim holds. *)
From Coq Require Import ZArith QArith Reals Bool List Lra.
From Finres Require Import Statement Claim Rectangles Graphs SharpBound FineRepresentation.
From Finres Require Import Loops Certificate Checks Cover Witnesses Images.
Local Open Scope R_scope.

Lemma formula_is_well_formed d p e : check_formula d p e = true -> well_formed d p e.
Proof. induction e; cbn [check_formula well_formed]; rewrite ?andb_true_iff, ?Nat.ltb_lt; tauto. Qed.

Theorem check_is_sound c w : check c w = true -> holds c.
Proof.
  intros passed. set (d := dimension c). set (X := union_of_boxes d w).
  assert (each : forall n, passes c w n = true).
  { intros n. apply (proj1 (forallb_forall _ _) passed). destruct n; simpl; tauto. }
  destruct (andb_prop _ _ (each Claim)) as ((formulas & ?%Z.ltb_lt%IZR_lt)%andb_prop & ordered).
  split; [intros e listed; apply formula_is_well_formed, (proj1 (forallb_forall _ _) formulas), listed |].
  split; [intros r listed; apply rectangle_has_a_point, (proj1 (forallb_forall _ _) ordered), listed |].
  assert (positive : 0 < 2 * Q2R (resolution c)).
  { apply Rmult_lt_0_compat, Rdiv_lt_0_compat; try lra. now apply IZR_lt. }
  pose proof (graph_is_mixing d w (each Depth) (each Rank) (each Walk) (each Period)) as mixes.
  assert (good : forall u, is_box w u = true -> good_block d w (block w u) = true).
  { intros u. apply (every_box_spec _ _ u (each Block)). }
  assert (fits : forall u, is_box w u = true -> in_grid d w (block w u) = true) by now intros u (? & _)%good%andb_prop.

  (* Each box is in a block, and so in the grid. *)
  assert (placed : forall v, is_box w v = true -> exists b, in_grid d w b = true /\ in_block d b (cell w v)).
  { intros v Hv. destruct (transitive_has_parents _ (mixing_is_transitive _ mixes) (exist _ v Hv)) as ((u & Hu) & step).
    eauto using edge_spec. }
  assert (wide : forall v, is_box w v = true -> is_wide d w v).
  { intros v (b & ? & ?)%placed. now apply (box_is_wide d w (each Grid) b). }

  assert (is_region : region d X).
  { split; [| split; [apply (union_is_bounded d w (each Grid) placed) | apply union_is_open]].
    destruct (andb_prop _ _ (each Depth)) as (Hroot & _), (box_has_a_point c w _ (wide _ Hroot)) as (x & Hx).
    now exists x, (root w). }

  exists X. split; [assumption | split].
  - intros r x. apply (points_in_union d w (each Grid) _ r x (each Point)).
  - intros parameters in_ranges.
    pose proof (fun u Hu x => image_in_block c w u Hu parameters in_ranges x (each Enclosure)) as images.
    pose proof (fun u Hu => block_in_union d w (each Grid) _ (good u Hu)) as blocks.
    split; [intros x (u & Hu & Hx); now apply (blocks u Hu), images |].
    split; [apply polynomials_are_representable; [assumption | lra] |].
    replace (Q2R (resolution c)) with (2 * Q2R (resolution c) / 2) by field. revert mixes.
    apply (sharp_bound d X _ (fun u : vertex w => solid d w (own w (proj1_sig u)))
                             (fun u : vertex w => solid d w (block w (proj1_sig u)))).
    + intros x (u & Hu & Hx). now exists (exist _ u Hu).
    + intros (u & Hu). split; [intros x Hx; now exists u | apply open_box_convex].
    + intros (u & Hu). split; [now apply blocks | apply open_box_convex].
    + intros (u & Hu) v step. apply (box_in_block d w (each Grid)); auto using edge_spec.
    + intros (u & Hu). now apply images.
    + intros (u & Hu). apply (box_is_small c w u positive Hu (each Diameter)).
    + intros (u & Hu) y r.
      apply (block_is_near_image c w u positive Hu parameters in_ranges (wide u Hu) y r (each Sharp)).
Qed.
