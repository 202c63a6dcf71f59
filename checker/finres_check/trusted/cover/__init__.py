"""The graph on the boxes of a certificate represents f: lemmas 2 to 6 of proof.md."""
