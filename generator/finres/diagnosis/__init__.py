"""Why there is no proof. It takes evidence, from floats or from a failed attempt, and returns a cause."""
