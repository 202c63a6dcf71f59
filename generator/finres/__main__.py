"""`python -m finres`."""

import os
import sys

if not sys.flags.safe_path and sys.path[0] == os.getcwd():
    del sys.path[0]  # or a user's own random.py would take the place of Python's

from finres.cli import main

sys.exit(main())
