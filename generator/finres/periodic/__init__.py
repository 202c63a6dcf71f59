"""One periodic orbit: finding the cycle that is asked for, and the boxes and frames that prove it."""
