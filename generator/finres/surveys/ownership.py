"""Which files a survey may replace: only those that it can see it wrote, for the same map."""

import hashlib
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

from finres.errors import DamagedCertificateError, UsageError
from finres.frc.header import Statement
from finres.frc.reader import Reader
from finres.frc.statement import make_statement
from finres.plotting.recognition import SURVEY_MARK, is_signed
from finres.systems.system import System


class Owner:
    """A system, with any value of the parameter that a sweep varies. Its name and its resolution do not count."""

    def __init__(self, system: System, varied: str | None = None) -> None:
        self.varied = varied
        self.identity = self._identity(make_statement(system, Fraction(1), 1))
        self.signature = f"{SURVEY_MARK} {hashlib.sha256(self.identity.encode()).hexdigest()[:32]}"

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
        return is_signed(picture, self.signature)


def refuse(path: Path) -> NoReturn:
    raise UsageError(
        f"{path} is in the way: nothing shows that finres wrote it, as it stands, for this system. "
        "Move it, or name another folder."
    )
