"""What was proved or rejected, as the caller gets it and in words."""
