"""One proof of chaos: frames along the unstable curves, tubes in those, and their links and weights."""
