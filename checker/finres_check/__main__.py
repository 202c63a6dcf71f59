import sys

from .running.imports import HOME, is_current_folder

if is_current_folder(sys.path[0]):  # `python -m` puts it there
    del sys.path[0]
    sys.path.append(HOME)  # a copy of the checker may have its libraries beside it

from .cli import main

raise SystemExit(main())
