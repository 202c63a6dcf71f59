"""Workers, Dask, the machine and the terminal. They hold no check, but must pass on tasks and reports faithfully."""
