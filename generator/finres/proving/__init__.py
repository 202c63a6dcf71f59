"""One proof: plan, attempt, retry and diagnose. It returns its result."""
