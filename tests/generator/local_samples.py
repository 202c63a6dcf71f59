"""Chaos and orbit certificates for the tests of the reading commands."""

import functools
import tempfile
from pathlib import Path

import finres
from soundness.local import writer
from soundness.local.examples import CHAOS, chaotic, periodic

_FOLDER = tempfile.TemporaryDirectory(prefix="finres-samples-")


def saved(cert, folder):
    path = folder / "c.frc"
    path.write_bytes(writer.write(cert))
    return path


def built(name, folder):
    """Save one of the examples of soundness.local, with two rows in each shard."""
    cert = chaotic(name) if name in CHAOS else periodic(name)
    cert.shard_rows = 2
    return saved(cert, folder)


@functools.cache
def henon():
    """The path of a certificate that the generator has made, with some hundreds of thin tubes."""
    return finres.chaos("henon", Path(_FOLDER.name, "henon.frc"), entropy="0.3", jobs=1).path
