import math
import pickle
import subprocess
import sys
import types
import zlib
from fractions import Fraction

import msgpack
import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from finres.errors import DamagedCertificateError, FinresError, UsageError
from finres.frc.certificate import Certificate
from finres.frc.records import column_record, decode_column
from finres.systems.formula import show
from generator.samples import KINDS, ROUND_KINDS, edge_list, exact_box, sample, saved
from soundness import builder, writer


@pytest.mark.parametrize("kind", KINDS + ROUND_KINDS)
def test_reads_what_the_independent_writer_wrote(kind, tmp_path):
    cert = sample(kind)
    path = saved(cert, tmp_path)
    read = Certificate(path)
    assert (read.path, read.boxes, read.edges) == (path, len(cert.keys), cert.count_edges())
    assert (read.grid, read.tree, read.digest) == (tuple(cert.axes), cert.tree, path.read_bytes()[-32:].hex())
    assert (read.resolution, read.period) == (Fraction(cert.statement["resolution"]), cert.statement["period"])
    assert [show(tree) for tree in read.system.map] == cert.statement["map"]
    assert read.cells().tolist() == [list(cert.cell(key)) for key in cert.keys]
    assert np.array_equal(read.endpoints(), np.array([exact_box(cert, u) for u in range(read.boxes)], dtype=float))
    assert (read.depths().tolist(), read.ranks().tolist()) == (cert.depth, cert.rank)
    assert list(zip(*read.graph().nonzero(), strict=True)) == edge_list(cert)


def test_the_system_is_the_statement(tmp_path):
    cert = builder.henon()
    cert.statement["definitions"] = [["t", "a*x"]]
    system = Certificate(saved(cert, tmp_path)).system
    assert system.parameters == {"a": (Fraction("0.299"), Fraction("0.301")), "b": (Fraction("0.3"), Fraction("0.3"))}
    assert {name: show(tree) for name, tree in system.definitions.items()} == {"t": "a*x"}
    assert [[show(tree) for tree in point] for point in system.contains] == cert.statement["points"]
    assert (system.name, system.period, system.resolution) == ("test", 1, Fraction(cert.statement["resolution"]))


@pytest.mark.parametrize(("start", "stop"), [(0, 1), (15, 17), (16, 48), (-5, None), (7, 7), (9, 3), (30, 10**9)])
def test_start_and_stop_are_a_slice(start, stop, tmp_path):
    read = Certificate(saved(sample("line"), tmp_path))
    for method in (read.endpoints, read.cells, read.depths, read.ranks):
        assert np.array_equal(method(start, stop), method()[start:stop])


def test_axes_of_several_stretches(tmp_path):
    keys = [5, 2**18 - 1, 2**18, 2**18 + 9]
    lo, hi = builder.uniform_axis(-1000, 10, 2**18 + 10, 1)
    cert = writer.Cert(builder.statement(["x"]), 1, [lo], [hi], keys, [[[5, 1]]] * 4, [0] * 4, [0] * 4)
    assert Certificate(saved(cert, tmp_path)).endpoints().tolist() == [[[lo[k] / 2, hi[k] / 2]] for k in keys]


def test_inflates_only_what_is_asked_for(tmp_path):
    cert = sample("line")
    records = writer.records(cert)
    records["depth", 2].compress = lambda _: b"not zlib"
    (tmp_path / "c.frc").write_bytes(writer.pack(records.values()))
    read = Certificate(tmp_path / "c.frc")
    assert (read.ranks().tolist(), read.depths(48).tolist()) == (cert.rank, cert.depth[48:])
    with pytest.raises(DamagedCertificateError, match=r"c\.frc .*does not inflate"):
        read.depths()


def test_in_a_notebook(tmp_path, monkeypatch):
    cert = sample("line")
    monkeypatch.chdir(saved(cert, tmp_path).parent)
    read = Certificate("c.frc")
    assert repr(read).startswith(f"<Certificate 'c.frc': {len(cert.keys)} boxes, {cert.count_edges()} edges")
    assert pickle.loads(pickle.dumps(read)).digest == Certificate(read).digest == read.digest
    monkeypatch.chdir(tmp_path.parent)
    assert read.ranks().tolist() == cert.rank
    saved(sample("space"), tmp_path)
    with pytest.raises(UsageError, match="has changed"):
        read.ranks()


def test_what_is_not_a_file_is_a_usage_error(tmp_path):
    with pytest.raises(UsageError, match="No such file"):
        Certificate(tmp_path / "absent.frc")
    with pytest.raises(UsageError, match="not a regular file"):
        Certificate(tmp_path)


@pytest.mark.parametrize("method", ["graph", "endpoints"])
def test_refuses_what_cannot_fit_in_memory(method, tmp_path, monkeypatch):
    read = Certificate(saved(sample("line"), tmp_path))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: types.SimpleNamespace(available=900))
    with pytest.raises(FinresError, match="900 bytes is free"):
        getattr(read, method)()


def test_says_how_to_install_scipy(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    with pytest.raises(UsageError, match=r'needs scipy;.*pip install "\.\[graph\]"'):
        Certificate(saved(sample("line"), tmp_path)).graph()


@pytest.mark.slow
def test_reading_loads_no_heavy_package(tmp_path):
    code = (
        "import sys, finres.plotting.picture, finres.cli;"
        "import finres.reports.export, finres.reports.bundle;"
        "finres.Certificate(sys.argv[1]).system;"
        "print({'numba', 'matplotlib', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, saved(sample("line"), tmp_path)]).strip() == b"set()"


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(-(2**62) + 1, 2**62 - 1), min_size=1, max_size=20), st.sampled_from([0, 1]))
def test_columns_agree_with_the_independent_writer(values, order):
    record, _ = writer.encode(writer.Column(values, order))
    assert decode_column(*msgpack.unpackb(record), len(values)).tolist() == values
    ours = msgpack.unpackb(column_record(np.array(values), order).data)
    assert (ours[1], zlib.decompress(ours[2])) == writer.Column(values, order).planes()


def test_running_sums_that_wrap_are_damage():
    column = writer.Column([2**62 - 1, 2**62 - 1 + 2**63 - 1, 2**64], order=1)
    with pytest.raises(DamagedCertificateError, match=r"2\^62"):
        decode_column(*msgpack.unpackb(writer.encode(column)[0]), 3)


def test_the_graph_is_strongly_connected_for_scipy(tmp_path):
    from scipy.sparse.csgraph import connected_components

    read = Certificate(saved(sample("two pieces"), tmp_path))
    sources, targets = read.graph().nonzero()
    assert connected_components(read.graph(), connection="strong")[0] == 1
    assert math.gcd(*(read.depths()[sources] + 1 - read.depths()[targets])) == read.period == 2
