"""Chaos and orbit certificates, from docs/format.md alone: a writer, oracles, builders, and scenes for forgeries."""
