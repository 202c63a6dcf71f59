import importlib.util
from contextlib import closing

import pytest

from generator.support import ROOT


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A real scheduler on 127.0.0.1. Each test scales it to the workers that it needs."""
    spec = importlib.util.spec_from_file_location("loopback", ROOT / "tools" / "loopback.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    with closing(module.Loopback(tmp_path_factory.mktemp("dask"))) as cluster:
        yield cluster
