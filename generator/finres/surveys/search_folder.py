"""The folder of a search for attractors: its certificates, and their picture."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from finres.plotting.recognition import is_unsigned_survey
from finres.plotting.steps import CHAOS, SINK
from finres.runtime.files import is_taken, leading_bytes, locked_folder, make_folder
from finres.surveys.behaviour import evidence_path
from finres.surveys.ownership import Owner, refuse
from finres.systems.system import System
from finres_check.api import check_within

# An attractor gets its number when the search ends. Until then its certificate is a draft, which a kill leaves in view.
DRAFTS = "attractor-draft-*.frc"
NUMBERED = re.compile(r"attractor-(draft-)?[0-9]+\.frc")
NUMBERED_EVIDENCE = re.compile(rf"attractor-[0-9]+-({SINK}|{CHAOS})\.frc")


class SearchFolder:
    """The folder of a search. It raises UsageError, as early as it can, before replacing another system's file."""

    def __init__(self, path: Path, system: System, format: str) -> None:
        self.path, self.owner, self.picture = path, Owner(system), path / f"attractors.{format}"
        certificates = sorted(file for file in path.iterdir() if NUMBERED.fullmatch(file.name))
        subjects = {file: self.owner.is_subject_of(file) for file in certificates}
        for file, is_subject in subjects.items():
            if is_subject is False:
                refuse(file)
        for file in sorted(path.iterdir()):
            if NUMBERED_EVIDENCE.fullmatch(file.name) and not self.owner.has_evidence_in(file):
                refuse(file)
        self._require_own(self.certificate(1))
        self.may_draw = not is_taken(self.picture) or self.owner.has_signed(self.picture)
        if not self.may_draw:
            if not is_unsigned_survey(leading_bytes(self.picture)):
                refuse(self.picture)
            self.may_draw = any(subjects.values())  # only a certificate beside it can say whose it is

    def certificate(self, number: int) -> Path:
        return self.path / f"attractor-{number}.frc"

    def draft(self, serial: int, count: int) -> Path:
        """Choose the file in which to certify an attractor. With this one there will be at most `count`."""
        draft = self.path / DRAFTS.replace("*", str(serial))
        self._require_own(draft)
        self._require_own(self.certificate(count))
        return draft

    def keep(self, draft: Path, number: int) -> Path:
        if not self.may_draw:  # the search that drew it had no certificate, so this one is another
            refuse(self.picture)
        cover = draft.replace(self.certificate(number))
        for kind in (SINK, CHAOS):  # it may be for the attractor that had this number before
            if (evidence := evidence_path(cover, None, kind)).exists() and not check_within(evidence, cover, None):
                evidence.unlink()
        return cover

    def discard_drafts(self) -> None:
        for draft in self.path.glob(DRAFTS):
            if NUMBERED.fullmatch(draft.name) and self.owner.is_subject_of(draft):
                draft.unlink()

    def _require_own(self, certificate: Path) -> None:
        if is_taken(certificate) and not self.owner.is_subject_of(certificate):
            refuse(certificate)


@contextmanager
def open_search_folder(path: Path, system: System, format: str) -> Iterator[SearchFolder]:
    make_folder(path)
    with locked_folder(path):
        folder = SearchFolder(path, system, format)
        try:
            yield folder
        finally:
            folder.discard_drafts()
