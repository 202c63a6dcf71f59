"""The command `finres-check`: it parses, calls `check`, and prints."""

import argparse
import json
import math
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from decimal import ROUND_CEILING
from fractions import Fraction
from typing import TextIO

from .api import Verdict, check, cores, readable
from .errors import Rejected, UsageError
from .progress import Progress, expected_time
from .wording import counted, rounded

STATUS = "Exit status: 0 verified; 1 rejected; 2 wrong usage or an unusable claim; 3 the run failed; 130 interrupted."


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        prog="finres-check", description="Verify a finres certificate, and say what it proves.", epilog=STATUS
    )
    add = result.add_argument
    add("file", metavar="FILE", help="the certificate")
    add("--claim", metavar="SYSTEM.toml", help="verify only a certificate that implies this file's statement")
    add("--jobs", type=int, metavar="N", help="number of processes (default: all cores)")
    add("--every-box", action="store_true", help="evaluate each whole component in mpmath for each box (slow)")
    add("--json", action="store_true", help="print the verdict as one JSON object")
    add("--work-dir", metavar="DIR", help="where to make the scratch folder (default: the system's temporary folder)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, whose workers must see FILE and --work-dir")
    return result


def say(text: str, stream: TextIO) -> None:
    """Print, with escapes for control codes and for whatever the stream cannot encode."""
    text = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def json_bound(value: Fraction) -> float | int:
    """A number that is at least `value`, whether its JSON text is read exactly or as a double."""
    if abs(value) > 2**1000:
        return math.ceil(value)
    bound = float(value)
    while min(Fraction(bound), Fraction(repr(bound))) < value:
        bound = math.nextafter(bound, math.inf)
    return bound


def report(verdict: Verdict, as_json: bool) -> str:
    if as_json:
        bounds = verdict.bounds and [[-json_bound(-low), json_bound(high)] for low, high in verdict.bounds]
        return json.dumps(asdict(verdict) | {"bounds": bounds}, default=json_bound)
    if not verdict.verified or verdict.resolution is None:
        return f"REJECTED ({verdict.check}): {verdict.reason}"
    lines = [verdict.statement or ""]
    if verdict.claim is not None:
        lines += ["This implies the claim", verdict.claim]
    counts = f"{counted(verdict.boxes or 0, 'box', 'boxes')}, {counted(verdict.edges or 0, 'edge', 'edges')}"
    lines.append(f"The graph has {counts} and outer resolution <= {rounded(verdict.resolution, ROUND_CEILING)}")
    lines += [f"Note: {note}" for note in verdict.notes]
    return "\n".join([*lines, f"digest {verdict.digest}", "VERIFIED"])


def run(options: argparse.Namespace) -> Verdict:
    progress = Progress()
    with ExitStack() as stack:
        stack.callback(progress.clear)
        if threading.current_thread() is threading.main_thread():  # tidy up after `kill` as after Ctrl-C
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        if options.every_box:
            with suppress(Rejected):  # `check` will say why
                say(expected_time(readable(options.file), options.jobs or cores()), sys.stderr)
        settings = {key: getattr(options, key) for key in ("jobs", "every_box", "work_dir", "scheduler")}
        return check(options.file, options.claim, progress=progress, **settings)


def main(argv: Sequence[str] | None = None) -> int:
    options = parser().parse_args(argv)
    try:
        verdict = run(options)
        say(report(verdict, options.json), sys.stdout)
        return 0 if verdict.verified else 1
    except UsageError as error:
        status, message = 2, str(error)
    except KeyboardInterrupt:
        status, message = 130, "interrupted, so there is no verdict"
    except Exception as error:
        cause = "out of memory" if isinstance(error, MemoryError) else str(error) or type(error).__name__
        status, message = 3, f"the run failed, which says nothing about the certificate: {cause}"
    say(f"finres-check: {' '.join(message.splitlines())}", sys.stderr)
    return status
