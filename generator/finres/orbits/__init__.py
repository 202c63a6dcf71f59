"""What orbits in plain floats show of a map. It guides a proof or explains a failure, and proves nothing."""
