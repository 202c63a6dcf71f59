"""A Morse decomposition of a whole region: its tiling, its sets, their order and their basins."""
