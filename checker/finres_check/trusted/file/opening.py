"""What all formats share: the magic record and the header at the start, and the digest at the end.

Each record's content is read by one task only, which reports its hash. So the digest describes what was checked, even
if the file changes meanwhile.
"""

import hashlib
from array import array
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..rejection import require
from .header import SHAPES
from .pool import Report
from .records import Hashes, Place, Records, record_offsets

MAGIC = "finres-certificate"
OPENING = ("magic record", "header")
Reader = Callable[[Records], Report]  # a task that reads records


class Reading(NamedTuple):
    report: Any
    hashes: Hashes


def reading(reader: Reader[Any], records: Records) -> Reading:
    return Reading(reader(records), records.hashes)


class File:
    """A file whose header has a shape of its format. Call `find_records` before any pass, `check_digest` after all."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            require(MAGIC.encode() in file.read(32), "format", "this is not a finres certificate")
        self.path = path
        self.offsets = array("q", islice(record_offsets(path), len(OPENING) + 1))
        opening = self.records(0, OPENING[: len(self.offsets) - 1])
        magic, self.version = opening.read("magic record", (str, int))
        require(magic == MAGIC, "format", "this is not a finres certificate")
        reason = f"the file has format version {self.version}, but this checker reads 1, 2 and 3"
        require(self.version in SHAPES, "format", reason)
        self.fields: dict[str, Any] = opening.read("header", *SHAPES[self.version])
        self.hashes = opening.hashes

    def records(self, start: int, names: Sequence[str], owner: str = "") -> Records:
        """Give these names to the records from number `start` on."""
        places = {name: Place(n, self.offsets[n], self.offsets[n + 1]) for n, name in enumerate(names, start)}
        return Records(self.path, places, owner)

    def find_records(self, before_digest: int) -> None:
        """Require that the file has so many records, and then one more."""
        count = before_digest + 1
        self.offsets = array("q", islice(record_offsets(self.path), count + 2))
        found = len(self.offsets) - 1
        require(found >= count, "format", f"the file ends after {found} of its {count} records")
        require(found <= count, "format", f"the file has more than the {count} records that its header implies")

    def keep_hashes(self, done: Reading) -> Any:
        self.hashes.update(done.hashes)
        return done.report

    def check_digest(self) -> str:
        """Compare the last record with the digest of all the others, and return it. Each must have been read."""
        last = len(self.offsets) - 2
        digest = hashlib.sha256(b"".join(self.hashes[number] for number in range(last))).hexdigest()
        stored = self.records(last, ["digest"]).read("digest", bytes)
        reason = f"the content has digest {digest}, but the file says {stored[:33].hex()}"
        require(stored.hex() == digest, "digest", reason)
        return digest
