"""Which files a survey may replace: only those that it can see it wrote, for the same map."""

import hashlib
import struct
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

from finres.errors import DamagedCertificateError, UsageError
from finres.frc.header import Statement
from finres.frc.reader import Reader
from finres.frc.statement import make_statement
from finres.systems.system import System

MARK = "finres survey"  # begins the text with which a picture is signed
PNG_HEAD = 1024  # bytes, which hold a picture's size and its texts
# The first pictures were not signed. They are Matplotlib's, at 200 dots an inch, and this many pixels wide:
UNSIGNED_WIDTHS = 1400, 1600, 2200
UNSIGNED_DENSITY = b"pHYs" + struct.pack(">II", 7874, 7874)  # dots a metre


class Owner:
    """A system, with any value of the parameter that a sweep varies. Its name and its resolution do not count."""

    def __init__(self, system: System, varied: str | None = None) -> None:
        self.varied = varied
        self.identity = self._identity(make_statement(system, Fraction(1), 1))
        self.signature = f"{MARK} {hashlib.sha256(self.identity.encode()).hexdigest()[:32]}"

    def _identity(self, statement: Statement) -> str:
        parameters = sorted(each for each in statement.parameters if each[0] != self.varied)
        return ascii((statement.variables, statement.map, parameters, sorted(statement.definitions), statement.points))

    def is_subject_of(self, certificate: Path) -> bool | None:
        """Whether a certificate is about this system. None if the file cannot be read as one."""
        try:
            return self._identity(Reader(certificate).header.statement) == self.identity
        except (DamagedCertificateError, UsageError):
            return None

    def has_signed(self, picture: Path) -> bool:
        return self.signature.encode() in _head(picture)


def is_unsigned_survey(picture: Path) -> bool:
    """Whether a file has the form of a survey's picture from before they were signed. It may be of any system."""
    head = _head(picture)
    is_png = head.startswith(b"\x89PNG") and int.from_bytes(head[16:20]) in UNSIGNED_WIDTHS
    return is_png and b"Matplotlib" in head and UNSIGNED_DENSITY in head and MARK.encode() not in head


def is_taken(path: Path) -> bool:
    """A link takes the name even if it leads nowhere, and writing to it would make a file elsewhere."""
    return path.exists() or path.is_symlink()


def refuse(path: Path) -> NoReturn:
    raise UsageError(
        f"{path} is in the way: nothing shows that finres wrote it, as it stands, for this system. "
        "Move it, or name another folder."
    )


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(PNG_HEAD)
