"""From a grid and a root to a certificate: cover, edges, witnesses, file. Internal."""
