"""One module for each theorem of proof.md. Only these make a `Proved`."""
