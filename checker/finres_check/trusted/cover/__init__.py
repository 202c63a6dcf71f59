"""The graph on the boxes of a certificate represents f: lemmas 2 to 6, and 11, of proof.md."""
