"""A sink or chaos within the cover of an attractor, on a small budget."""
