"""Which files a survey may replace: only those that it can see it wrote, for the same map."""

import hashlib
from collections.abc import Container
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

from finres.errors import DamagedCertificateError, UsageError
from finres.frc.header import MapText, Statement
from finres.frc.kinds import open_reader
from finres.frc.layout import CHAOS, MIXING, ORBIT
from finres.frc.morse_reader import MorseReader
from finres.frc.reader import Reader
from finres.frc.statement import make_statement
from finres.plotting.recognition import SURVEY_MARK, is_signed
from finres.systems.system import System


class Owner:
    """A system, with any values of the parameters that a sweep varies. Its name and its resolution do not count."""

    def __init__(self, system: System, varied: tuple[str, ...] = ()) -> None:
        self.varied = varied
        statement = make_statement(system, Fraction(1), 1)
        self.points = statement.points
        self.identity = self._identity(statement)
        self.signature = f"{SURVEY_MARK} {hashlib.sha256(self.identity.encode()).hexdigest()[:32]}"

    def _identity(self, statement: MapText) -> str:
        parameters = sorted(each for each in statement.parameters if each[0] not in self.varied)
        points = statement.points if isinstance(statement, Statement) else self.points  # only mixing has any
        return ascii((statement.variables, statement.map, parameters, sorted(statement.definitions), points))

    def is_subject_of(self, certificate: Path, kinds: Container[str] = (MIXING,)) -> bool | None:
        """Whether a certificate is of one of these kinds, and about this system. None if it cannot be read as one."""
        try:
            reader = open_reader(certificate)
        except (DamagedCertificateError, UsageError):
            return None
        statement = reader.header.statement if isinstance(reader, Reader | MorseReader) else reader.statement
        return reader.kind in kinds and self._identity(statement) == self.identity

    def has_evidence_in(self, certificate: Path) -> bool | None:
        """The same, for the proof of a sink or of chaos."""
        return self.is_subject_of(certificate, (CHAOS, ORBIT))

    def has_signed(self, picture: Path) -> bool:
        return is_signed(picture, self.signature)


def refuse(path: Path) -> NoReturn:
    raise UsageError(
        f"{path} is in the way: nothing shows that finres wrote it, as it stands, for this system. "
        "Move it, or name another folder."
    )
