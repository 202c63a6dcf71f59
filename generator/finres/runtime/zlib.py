"""zlib's interface, from ISA-L where that is installed. It is several times as fast, and changes no digest."""

import zlib

__all__ = ["fast_zlib"]

try:
    from isal import isal_zlib as fast_zlib
except ImportError:
    fast_zlib = zlib  # type: ignore[misc]
