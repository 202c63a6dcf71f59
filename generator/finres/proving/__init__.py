"""One proof: plan, attempt and retry. It returns its result."""
