"""Hand bytes to the checkers, and hold their verdicts against each other's and the oracle's."""

import contextlib
import functools
import io
import json
import os
import tempfile
from fractions import Fraction
from pathlib import Path

import finres_check
import finres_check.cli
from soundness import minimal, oracle
from soundness.local import writer as local_writer
from soundness.morse import writer as morse_writer
from soundness.writer import Cert, pack, write

SEEDS = range(int(os.environ.get("FINRES_FUZZ", "1")))
BEFORE_ANY_ENCLOSURE = ("format", "statement", "grid", "cover")
CASES = json.loads((Path(__file__).parents[1] / "data" / "arithmetic-cases.json").read_text(encoding="utf-8"))


def as_bytes(file):
    """`file` is bytes, a Cert, a Morse, a Chaos, an Orbit, or a dict of records."""
    if isinstance(file, local_writer.Local):
        return local_writer.write(file)
    if isinstance(file, morse_writer.Morse):
        return morse_writer.write(file)
    if isinstance(file, Cert):
        return write(file)
    return pack(file.values()) if isinstance(file, dict) else file


def system_file(statement, **more):
    """The text of a system file that says what `statement` says, with further keys."""

    def show(value):
        return json.dumps(value, ensure_ascii=False)

    keys = {key: statement.get(key) for key in ("variables", "map", "resolution", "period")} | more
    keys["contains"] = statement.get("points") or None
    lines = [f"{key} = {show(value)}" for key, value in keys.items() if value is not None]
    lines.append("[parameters]")
    lines += [
        f"{show(name)} = {show(low if low == high else [low, high])}" for name, low, high in statement["parameters"]
    ]
    lines.append("[definitions]")
    lines += [f"{show(name)} = {show(formula)}" for name, formula in statement["definitions"]]
    return "\n".join(lines) + "\n"


@contextlib.contextmanager
def on_disk(file, claim=None):
    """The paths of a certificate and of a claim, which is a statement, a system file's text or bytes, or None."""
    with tempfile.TemporaryDirectory() as folder:
        path, claim_path = Path(folder, "c.frc"), Path(folder, "claim.toml")
        path.write_bytes(as_bytes(file))
        if claim is not None:
            text = system_file(claim) if isinstance(claim, dict) else claim
            claim_path.write_bytes(text.encode() if isinstance(text, str) else text)
        yield path, None if claim is None else claim_path


def verdict(file, claim=None, *, jobs=1, every_box=False, sharp=False, no_filter=False):
    """finres-check's verdict. With the filter, it must be the same as without.

    Without options, the minimal checker runs too, and must be consistent with it.
    """
    with on_disk(file, claim) as (path, claim_path):
        check = functools.partial(finres_check.check, path, claim_path, jobs=jobs, every_box=every_box, sharp=sharp)
        result = check(no_filter=no_filter)
        if not every_box and not no_filter and result.check not in BEFORE_ANY_ENCLOSURE:
            unfiltered = check(no_filter=True)
            assert result == unfiltered and not unfiltered.filtered
        if claim is None and not every_box and not sharp:
            minimal.hold_to(result, path)
        return result


def minimal_verdict(file):
    with on_disk(file) as (path, _):
        return minimal.run(path)


def command(file, *options, claim=None):
    """The exit status, standard output and standard error of the command, run in this process."""
    out, err = io.StringIO(), io.StringIO()
    with on_disk(file, claim) as (path, claim_path), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        claimed = ["--claim", str(claim_path)] if claim_path else []
        status = finres_check.cli.main([str(path), "--jobs", "1", *claimed, *options])
    return status, out.getvalue(), err.getvalue()


def accepted(file, claim=None):
    """Require that the oracle finds no fault and the checker verifies."""
    data = as_bytes(file)
    assert oracle.faults(data, claim) == set()
    result = verdict(data, claim)
    assert result.verified, result
    return result


def rejected(file, check, claim=None, *, reason=""):
    """Require that `check` is the only one that the oracle finds broken, and that the checker names it."""
    data = as_bytes(file)
    assert oracle.broken(data, claim) == {check}
    result = verdict(data, claim)
    assert not result and result.verified is False
    assert result.check == check, result
    assert result.reason.isprintable() and 0 < len(result.reason) < 1000
    assert reason in result.reason
    return result


def rho(cert, every_box=False, no_filter=False):
    """The checker's ρ, in units."""
    result = verdict(cert, sharp=True, every_box=every_box, no_filter=no_filter)
    assert result.verified, result
    assert result.sharp_resolution <= result.resolution / 2
    return 2 * result.sharp_resolution * Fraction(2) ** cert.scale


def sharp_claim(cert, units, **more):
    """The claim that ρ is at most this."""
    resolution = str(Fraction(units) * Fraction(2) ** -cert.scale / 2)
    return system_file(cert.statement, **{"resolution": resolution, "sharp": True} | more)
