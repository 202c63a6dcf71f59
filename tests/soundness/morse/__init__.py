"""Morse certificates, from docs/format.md alone: a writer, an oracle, a builder, and scenes for forgeries."""
