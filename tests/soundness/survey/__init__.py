"""Survey folders: an oracle, and small honest folders."""
