"""The commands of docs/cluster.md listen on the address that they are given, and nowhere else.

Here that address is on loopback: 127.0.0.2 stands for the private network, so that it can be told from 127.0.0.1.
"""

import ast
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress

import distributed
import psutil
import pytest

from generator.support import ROOT, wait_for

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs" / "cluster.md").read_text("utf-8")


def family(pid):
    process = psutil.Process(pid)
    return [process, *process.children(recursive=True)]


def listeners(processes):
    connections = getattr(psutil.Process, "net_connections", None) or psutil.Process.connections  # before psutil 6
    found = [each for process in processes for each in connections(process, "inet")]
    return {each.laddr for each in found if each.status == psutil.CONN_LISTEN}


@pytest.fixture
def launch(tmp_path):
    def stop(process):
        for each in family(process.pid):
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()

    def launch(words):
        assert "127.0.0.1:0" in words, "it would serve HTTP on every interface"
        process = subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        stack.callback(stop, process)
        return process

    with ExitStack() as stack:
        yield launch


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere loopback may have one address")
def test_a_few_hosts(launch):
    with socket.create_server(("127.0.0.2", 0)) as reserved:
        port = reserved.getsockname()[1]
    processes = []
    for line in re.findall("^dask .*", PAGE, re.MULTILINE):
        line = re.sub(r"10\.0\.0\.\d", "127.0.0.2", line).replace("8786", str(port))
        processes.append(launch([sys.executable, "-m", *shlex.split(line.replace("--nworkers 16", "--nworkers 2"))]))
    with distributed.Client(f"tcp://127.0.0.2:{port}", timeout=300, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=300)
    hosts = [address.ip for address in listeners(each for process in processes for each in family(process.pid))]
    assert set(hosts) == {"127.0.0.1", "127.0.0.2"}
    assert hosts.count("127.0.0.1") == 3  # the HTTP servers of the scheduler and both workers


@pytest.mark.skipif(sys.platform != "linux", reason="loopback has another name elsewhere")
def test_slurm(launch):
    """The scheduler starts as in the example, and the job's command runs here, in SLURM's place."""
    from dask_jobqueue import SLURMCluster

    (example,) = re.findall(r"^```python\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)
    (call,) = (node.context_expr for node in ast.walk(ast.parse(example)) if isinstance(node, ast.withitem))
    options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    assert options["scheduler_options"]["dashboard_address"] == "127.0.0.1:0"
    before = listeners([psutil.Process()])
    with SLURMCluster(**options | {"interface": "lo", "cores": 1, "processes": 1, "memory": "1GB"}) as cluster:
        worker = launch(shlex.split(cluster.job_script().strip().splitlines()[-1]))
        wait_for(lambda: cluster.scheduler.workers)
        opened = listeners([psutil.Process(), *family(worker.pid)]) - before
    assert {address.ip for address in opened} == {"127.0.0.1"} and len(opened) >= 4


def test_the_cluster_of_the_tests_and_the_benchmarks(dask):
    dask.scale(1)
    processes = [each for process in (dask.scheduler, *dask.workers) for each in family(process.pid)]
    assert {address.ip for address in listeners(processes)} == {"127.0.0.1"}
