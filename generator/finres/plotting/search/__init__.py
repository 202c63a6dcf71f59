"""The parts of the picture of a search for attractors."""
