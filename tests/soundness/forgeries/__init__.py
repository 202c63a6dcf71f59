"""Well-formed false certificates, each beside an honest twin. test_forgeries.py tries them all.

To add a kind of certificate, add a file to this folder. It makes a `registry.Kind`, and decorates its forgeries with
that kind's `forgery`.
"""

import importlib
import pkgutil

from soundness.forgeries.registry import FORGERIES

__all__ = ["FORGERIES"]

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")
