"""The picture of a Morse certificate: its basins, its sets and their graph."""
