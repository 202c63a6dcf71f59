"""From a request to a region, a grid, a root and an estimate. These are guesses in floats, and prove nothing."""
