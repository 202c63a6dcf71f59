"""`python -m finres`."""

import sys

from finres.cli import main

sys.exit(main())
