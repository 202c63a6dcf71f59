"""From bytes to records and columns, and the tasks that read each of them exactly once."""
