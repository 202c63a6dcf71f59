"""The file that a command writes when it is not told which. It never replaces one that the command did not make."""

import os
import re
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from finres.errors import UsageError
from finres.runtime.files import is_taken, leading_bytes, refuse_to_overwrite


def default_output(path: Path, is_own: Callable[[bytes], bool]) -> Path:
    """Return the first of NAME, NAME-2, NAME-3, ... that is free, or whose leading bytes show it to be our own."""
    numbers = count(2)
    chosen = path
    while is_taken(chosen) and not is_own(leading_bytes(chosen)):
        chosen = path.with_stem(f"{path.stem}-{next(numbers)}")
    return chosen


def certificate_output(kind: str, system: str, given: Path | None) -> Path:
    """Choose the file for a certificate of format 3. It is SYSTEM-KIND.frc by default, and never the system's own."""
    output = given or default_output(Path(f"{Path(system).stem}-{kind}.frc"), partial(is_of_kind, kind))
    refuse_to_overwrite(system, output)
    return output


def survey_bundle_output(folder: Path, given: Path | None) -> Path:
    """Choose the archive of a survey: DIR.zip by default. One inside the folder may replace only an earlier archive."""
    if given is None:
        named = folder.resolve() if folder.name in ("", "..") else folder
        return default_output(named.parent / f"{named.name}.zip", is_survey_bundle)
    target = Path(os.path.realpath(given))
    if target.parent.is_dir() and target.parent.samefile(folder):
        if is_taken(target) and not is_survey_bundle(leading_bytes(target)):
            raise UsageError(f"cannot write {given}: it is a file of the folder {folder}; choose another name")
        if target.suffix != ".zip":
            raise UsageError(f"cannot write {given}: inside the folder {folder}, the archive's name must end in .zip")
    return given


def is_certificate(head: bytes) -> bool:
    """Whether it is a certificate of mixing."""
    from finres.frc.layout import MAGIC_START, TABLES_VERSION

    return head.startswith(MAGIC_START) and not head.startswith(MAGIC_START + bytes([TABLES_VERSION]))


def is_of_kind(kind: str, head: bytes) -> bool:
    """Whether it is a certificate of format 3 and of this kind, which finres writes first in the header."""
    from finres.frc.layout import MAGIC_START

    packed = bytes([0xA0 + len(kind)]) + kind.encode()  # as MessagePack spells a short string
    return bool(re.match(re.escape(MAGIC_START) + rb"\x03.\xa4kind" + re.escape(packed), head, re.DOTALL))


def is_bundle(head: bytes) -> bool:
    """A zip file starts with 30 bytes about its first entry, and then that entry's name."""
    return bool(re.match(rb"PK.{28}finres-[0-9a-f]{12}/", head, re.DOTALL))


def is_survey_bundle(head: bytes) -> bool:
    return bool(re.match(rb"PK.{28}finres-survey-[0-9a-f]{12}/", head, re.DOTALL))
