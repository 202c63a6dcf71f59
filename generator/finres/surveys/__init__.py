"""Many proofs at once: every attractor of a map, and a sweep of a parameter."""
