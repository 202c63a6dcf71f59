"""The digests do not depend on the processor's instruction set."""

import json
import os
import platform
import subprocess
import sys

import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__

from generator.support import EXAMPLE_DIGESTS

pytestmark = pytest.mark.slow

SCRIPT = """
import json, numba, finres
from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__
digests = {name: finres.certify(name, "c.frc").digest for name in finres.example_names()}
_, processor, features = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
print(json.dumps([digests, processor, features, [name for name in __cpu_dispatch__ if __cpu_features__[name]]]))
"""


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="AVX and FMA are of x86-64")
def test_without_avx_and_fma(tmp_path):
    plain = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NPY_DISABLE_CPU_FEATURES": " ".join(name for name in __cpu_dispatch__ if __cpu_features__[name]),
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX,-AVX2,-AVX512F,-FMA",
    }
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=os.environ | plain)
    assert json.loads(output) == [EXAMPLE_DIGESTS, "generic", "", []]
