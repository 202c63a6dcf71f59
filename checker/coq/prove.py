"""Start the Coq checker, whose command line is in runner.py.

Python would import any file that is planted in this folder, and prefer a compiled one to its source. So the folder
leaves the search path, and the runner's modules are read by name, as source.
"""

import sys

if not sys.flags.safe_path:
    del sys.path[0]

from pathlib import Path
from types import ModuleType

for name in "console", "toolchain", "proofs", "audit", "inputs", "runner":
    path = Path(__file__).resolve().with_name(f"{name}.py")
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))

sys.exit(sys.modules["runner"].main())
