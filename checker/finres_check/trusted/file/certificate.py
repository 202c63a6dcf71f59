"""The order of a certificate's records, and the passes that read them.

Each record's content is read by one task only, which reports its hash. So the digest describes what was checked, even
if the file changes meanwhile.
"""

import hashlib
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..rejection import require
from .header import SHAPES, check_header
from .pool import Pool, Report
from .records import Hashes, Place, Records, record_offsets

MAGIC = "finres-certificate"
STRETCH = 2**18  # intervals in a column of an axis
OPENING = ("magic record", "header")
STRETCH_RECORDS = ("lo", "hi")
Reader = Callable[[Records], Report]  # a task that reads records


class Stretch(NamedTuple):
    axis: int
    intervals: range


class Reading(NamedTuple):
    report: Any
    hashes: Hashes


def reading(reader: Reader[Any], records: Records) -> Reading:
    return Reading(reader(records), records.hashes)


class Certificate:
    """A file whose header has passed its checks. Call `find_records` before any pass, and `check_digest` after all."""

    kind = "mixing"  # the theorem that formats 1 and 2 are evidence for

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            require(MAGIC.encode() in file.read(32), "format", "this is not a finres certificate")
        self.path = path
        self.offsets = array("q", islice(record_offsets(path), len(OPENING) + 1))
        opening = self.records(0, OPENING[: len(self.offsets) - 1])
        magic, self.version = opening.read("magic record", (str, int))
        require(magic == MAGIC, "format", "this is not a finres certificate")
        reason = f"the file has format version {self.version}, but this checker reads 1 and 2"
        require(self.version in SHAPES, "format", reason)
        self.fields: dict[str, Any] = opening.read("header", *SHAPES[self.version])
        self.header = check_header(self.fields)
        self.hashes = opening.hashes

        self.stretches = [
            Stretch(axis, range(start, min(start + STRETCH, count)))
            for axis, count in enumerate(self.header.axes)
            for start in range(0, count, STRETCH)
        ]
        blocks = [f"{name}{axis}" for axis in range(len(self.header.axes)) for name in ("first", "size")]
        patch = ["patch"] if self.header.patches else []
        self.shard_records = ["head", "start", "length", *blocks, "depth", "rank", *patch]
        self.before_shards = len(OPENING) + len(self.stretches) * len(STRETCH_RECORDS)  # records
        self.before_digest = self.before_shards + self.header.shards * len(self.shard_records)

    def records(self, start: int, names: Sequence[str], owner: str = "") -> Records:
        """Give these names to the records from number `start` on."""
        places = {name: Place(n, self.offsets[n], self.offsets[n + 1]) for n, name in enumerate(names, start)}
        return Records(self.path, places, owner)

    def find_records(self) -> None:
        """Require that the file has as many records as its header implies."""
        count = self.before_digest + 1
        self.offsets = array("q", islice(record_offsets(self.path), count + 2))
        found = len(self.offsets) - 1
        require(found >= count, "format", f"the file ends after {found} of its {count} records")
        require(found <= count, "format", f"the file has more than the {count} records that its header implies")

    def read_stretches(self, pool: Pool, phase: str, reader: Callable[[int], Reader[Report]]) -> Iterator[Report]:
        """Run reader(i) on the records of stretch i, for each i. Yield the reports in order."""

        def task(i: int) -> Callable[[], Reading]:
            start = len(OPENING) + i * len(STRETCH_RECORDS)
            records = self.records(start, STRETCH_RECORDS, f" of axis {self.stretches[i].axis}")
            return partial(reading, reader(i), records)

        return map(self.keep_hashes, pool.map(phase, len(self.stretches), task))

    def read_shards(self, pool: Pool, phase: str, reader: Callable[[int], Reader[Report]]) -> Iterator[Report]:
        """Run reader(i) on the records of shard i, for each i. Yield the reports in order."""

        def task(i: int) -> Callable[[], Reading]:
            start = self.before_shards + i * len(self.shard_records)
            return partial(reading, reader(i), self.records(start, self.shard_records, f" of shard {i}"))

        return map(self.keep_hashes, pool.map(phase, self.header.shards, task))

    def keep_hashes(self, done: Reading) -> Any:
        self.hashes.update(done.hashes)
        return done.report

    def check_digest(self) -> str:
        """Compare the last record with the digest of all the others, and return it. Each must have been read."""
        digest = hashlib.sha256(b"".join(self.hashes[number] for number in range(self.before_digest))).hexdigest()
        stored = self.records(self.before_digest, ["digest"]).read("digest", bytes)
        reason = f"the content has digest {digest}, but the file says {stored[:33].hex()}"
        require(stored.hex() == digest, "digest", reason)
        return digest
