"""Workers, Dask, the machine and the terminal. They run the tasks of `trusted`, and decide nothing."""
