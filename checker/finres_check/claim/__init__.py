"""The reader of system files as claims. Only a run with a claim loads it, or need trust it."""
