"""All that a kernel's machine code depends on: its own code, and each helper and constant that it reaches."""

import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def describe(function: FunctionType) -> str:
    """Return a text that changes whenever the function would compile to other code, with the same libraries."""
    package = function.__module__.partition(".")[0]
    seen: set[FunctionType] = set()

    def of_value(value: Any, names: list[str]) -> Iterator[str]:
        """Describe a value. `names` are those in the code that uses it, and some may be its attributes."""
        value = inspect.unwrap(value)  # a kernel or an intrinsic stands for its Python function
        if isinstance(value, ModuleType):
            yield value.__name__
            if value.__name__.partition(".")[0] == package:
                yield from of_value([vars(value)[name] for name in names if name in vars(value)], [])
        elif isinstance(value, FunctionType) and value.__module__.partition(".")[0] == package:
            yield from of_function(value)
        elif isinstance(value, CodeType):
            yield repr((value.co_code, value.co_names, value.co_varnames, value.co_argcount))
            yield from of_value(value.co_consts, names)
        elif isinstance(value, tuple | list):
            yield f"{type(value).__name__} {getattr(value, '_fields', len(value))}"
            for item in value:
                yield from of_value(item, names)
        elif isinstance(value, np.ndarray):
            yield repr((value.dtype, value.shape, value.tobytes()))
        else:
            yield getattr(value, "__qualname__", None) or repr(value)

    def of_function(function: FunctionType) -> Iterator[str]:
        yield f"{function.__module__}.{function.__qualname__}"
        if function not in seen:
            seen.add(function)
            names = _names(function.__code__)
            used = [function.__globals__[name] for name in names if name in function.__globals__]
            enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
            yield from of_value([function.__code__, function.__defaults__, used, enclosed], names)

    return "\n".join(of_function(function))


def _names(code: CodeType) -> list[str]:
    """List the global names and the attributes that some code uses, or that a function inside it does."""
    inner = [name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)]
    return [*code.co_names, *inner]
