"""From a box map and a root to the cover, its edges and its witnesses, on threads or on a cluster."""
