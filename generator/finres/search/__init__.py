"""From a system to a grid and a root that work, or to the reason why none does. Internal."""
