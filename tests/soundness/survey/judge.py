"""Hand a folder to the checker, and hold its verdict against the oracle's."""

import contextlib
import io
import os
import tempfile
from pathlib import Path

import finres_check
import finres_check.cli
from soundness.judge import system_file
from soundness.survey import oracle

DIRECTORY, PIPE, DANGLING_LINK = Path.mkdir, os.mkfifo, lambda path: path.symlink_to("nowhere")


@contextlib.contextmanager
def on_disk(folder):
    """The paths of a builder.Folder and of its claim. An entry that is not bytes is a function that makes it."""
    with tempfile.TemporaryDirectory() as name:
        path, claim = Path(name, "survey"), Path(name, "claim.toml")
        path.mkdir()
        for entry, data in folder.entries().items():
            (path / entry).write_bytes(data) if isinstance(data, bytes) else data(path / entry)
        if folder.claim:
            keys = {key: folder.claim.get(key) for key in ("region", "sharp", "attractors", "entropy")}
            claim.write_text(system_file(folder.claim, **keys))
        yield path, claim if folder.claim else None


def verdict(folder, jobs=1, **options):
    with on_disk(folder) as paths:
        return finres_check.check(*paths, jobs=jobs, **options)


def command(folder, *options):
    """The exit status, standard output and standard error of the command, run in this process."""
    out, err = io.StringIO(), io.StringIO()
    with on_disk(folder) as (path, claim), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = finres_check.cli.main(
            [str(path), "--jobs", "1", *(["--claim", str(claim)] if claim else []), *options]
        )
    return status, out.getvalue(), err.getvalue()


def accepted(folder, **options):
    """Require that the oracle finds no fault, and that the checker verifies with the oracle's digest."""
    entries = folder.entries()
    assert oracle.faults(entries, folder.claim) == set()
    result = verdict(folder, **options)
    assert result.verified and result.kind == "survey", result
    assert result.digest == oracle.digest(entries)
    assert result.survey.certificates == sum(name.endswith(".frc") for name in entries)
    return result


def rejected(folder, fault):
    """Require that the oracle finds just this fault, and that the checker names its check."""
    assert oracle.faults(folder.entries(), folder.claim) == {fault}
    result = verdict(folder)
    assert result.verified is False and (result.kind, result.check) == ("survey", fault.partition(".")[0]), result
    assert result.reason.isprintable() and 0 < len(result.reason) < 1000 and "VERIFIED" not in result.reason
    return result
