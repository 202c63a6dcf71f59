"""Where modules come from. Python often looks in the current folder first, where a user may have a `random.py`.

`python -m finres_check` loads this file before it has changed that. So it imports only what is built into Python.
"""

import os

HOME = os.path.abspath(os.path.join(__file__, "..", "..", ".."))  # the folder that holds finres_check


def is_current_folder(entry: str) -> bool:
    """Whether this entry of `sys.path` names the current folder."""
    try:
        return os.path.samefile(entry or os.curdir, os.curdir)
    except OSError:
        return False
