"""Ways to run the generator, and to hold what it writes against the checker and scipy."""

import contextlib
import importlib.util
import io
import json
import math
import os
import subprocess
import sys
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from scipy.sparse import csgraph

import finres
from finres import cli

ROOT = Path(__file__).parents[2]
THEOREM = ROOT / "certificates" / "theorem1.toml"
MAP_FILES = ROOT / "tests" / "data" / "maps"
EXAMPLE_DIGESTS = {
    "cat": "5bd63ec6a41075a8c02e8c1d85ec2d8a4ec1d210fd7ece36fd941792dfa25a8e",
    "chialvo": "6b0910c92e768f8eb9dca87b066ad096fef7d95bd569e74a4996a16cd9d083cf",
    "henon": "912b21da2614c9c66b7b70fe10a6993cc264e68c0d9efc8e8b13c81cd43651d3",
    "henon3d": "6763ee6b42fd0fd937c05312c1c88ea4a455d8ecab6724da149005802bb0768e",
    "ikeda": "3c6e70dff7087e19e18babd523e5e3061bb7f59048e41379fffacba1f8fb6374",
    "leslie": "1bed9d4069766d210bed08b7571a075cf693cd18cfe85143a022b3b000a4cce9",
    "logistic": "452d11bf04ab324747c033fe9fadfa9e9a17d2918036686359135ff9ade5b09d",
    "lozi": "107d05036ce807510473c7ae12ebb70709e3d3af1369c05bd084d6cdef9a19a5",
    "solenoid": "c06867c25aa24e0b12e17e7fa94f3c0abf069de0163ad23f96d4b296793fa552",
    "standard": "ec6520b29c64fa15d455cd7677f56edae40479943acbc9e6bee542bedc4dd1ec",
}


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def fields(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def command(*words):
    """Run `finres` in this process."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = cli.main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    out.seek(0)
    return Outcome(status, out.read(), err.getvalue())


def start(*words, setup=""):
    """Start `finres` in a new process, which first runs the code `setup`."""
    script = f"import sys\nfrom finres import cli\n{setup}\nsys.exit(cli.main())"
    pipe = subprocess.PIPE
    return subprocess.Popen([sys.executable, "-c", script, *map(str, words)], stdout=pipe, stderr=pipe, text=True)


def finish(process):
    out, err = process.communicate(timeout=600)
    return Outcome(process.returncode, out, err)


def signal_in(phase, number, rounds=1):
    """Code for `start`, with which the process sends itself a signal after some rounds of a phase."""
    return f"""
import contextlib, os, signal
from finres.runtime.progress import Progress
signal.signal(signal.SIGINT, signal.default_int_handler)
plain = Progress.phase
@contextlib.contextmanager
def phase(self, name, *args, **kwargs):
    calls = []
    with plain(self, name, *args, **kwargs) as advance:
        def counted(boxes):
            calls.append(advance(boxes))
            if self.shown and name == {phase!r} and len(calls) == {rounds}:
                os.kill(os.getpid(), {number:d})
        yield counted
Progress.phase = phase
"""


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def lend(libraries, folder):
    """Link some installed libraries into a folder, for a Python that can see no others."""
    for name in libraries:
        package = Path(importlib.util.find_spec(name).origin).parent
        for each in (package, package.with_suffix(".libs")):
            (folder / each.name).symlink_to(each)


def example(name, region=None, **parameters):
    """A built-in example with other parameters, or another region."""
    system = finres.load_system(name).with_parameters(**parameters)
    if region:
        system = replace(system, region=tuple((Fraction(str(low)), Fraction(str(high))) for low, high in region))
    return system


def typed(variables, *formulas, resolution=0.01, **keys):
    return finres.make_system(variables=variables.split(), map=formulas, resolution=resolution, **keys)


def verified(system, folder, **options):
    """Certify, and require that the checker verifies the same thing."""
    certificate = finres.certify(system, folder / "c.frc", **options)
    verdict = finres.check(certificate)
    assert verdict, verdict.reason
    for figure in ("boxes", "edges", "period", "digest"):
        assert getattr(verdict, figure) == getattr(certificate, figure)
    assert verdict.resolution <= certificate.resolution
    return certificate


def failure(folder, source, **options):
    """Why there is no proof. Nothing may be left in the folder."""
    with pytest.raises(finres.NoProofError) as caught:
        finres.certify(source, folder / "c.frc", **options)
    assert list(folder.iterdir()) == []
    return str(caught.value)


def scipy_period(graph):
    """The period of a graph that scipy finds strongly connected, from scipy's own distances."""
    assert csgraph.connected_components(graph, connection="strong")[0] == 1
    distances = csgraph.shortest_path(graph, unweighted=True, indices=0).astype(np.int64)
    sources, targets = graph.nonzero()
    return math.gcd(*np.unique(distances[sources] + 1 - distances[targets]).tolist())


def files_at_most(size):
    """Code for `start`, after which a write beyond this size fails as on a full disk. Kernels are compiled first."""
    return f"""
import finres, resource, tempfile
with tempfile.TemporaryDirectory() as folder:
    finres.certify("henon", folder + "/c.frc", resolution=0.01)
resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))
"""


def python_files(package):
    """The content of each module in a folder and below it, by its place there."""
    paths = [Path(top, name) for top, _, names in os.walk(package) for name in names if name.endswith(".py")]
    assert len({path.parent for path in paths}) > 1
    return {path.relative_to(package): path.read_bytes() for path in paths}


def decomposed(system, folder, **options):
    """Decompose, and require that the checker verifies the same figures as the file's reader gives."""
    certificate = finres.morse(system, folder / "m.frc", **options)
    verdict = finres.check(certificate, certificate.system)
    assert verdict, verdict.reason
    for figure in ("digest", "may_leave", "leaving"):
        assert getattr(verdict, figure) == getattr(certificate, figure)
    for read, checked in zip(certificate.sets, verdict.sets, strict=True):
        assert np.allclose(np.array(read.bounds, float), np.array(checked.bounds, float), rtol=1e-15, atol=0)
        assert all(getattr(checked, key) == value for key, value in vars(read).items() if key != "bounds")
    return certificate, verdict
