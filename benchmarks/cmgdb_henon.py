"""CMGDB on the Hénon map: `python cmgdb_henon.py N` subdivides the paper's region down to N × N, N a power of two.

The box map is the natural interval extension, rounded outward, and is given in CMGDB's fast batched form.
"""

import json
import sys
from typing import Any

import CMGDB
import numpy as np

PAD = 1e-15  # more than the rounding error of either component


def images(boxes: Any) -> Any:
    left, bottom, right, top = np.asarray(boxes).T
    far = np.maximum(left * left, right * right)
    near = np.where(left * right < 0, 0, np.minimum(left * left, right * right))
    lower, upper = [1 + bottom - 1.4 * far, 0.3 * left], [1 + top - 1.4 * near, 0.3 * right]
    return np.stack([*(end - PAD for end in lower), *(end + PAD for end in upper)], axis=1)


def main() -> None:
    depth = 2 * (int(sys.argv[1]).bit_length() - 1)
    model = CMGDB.Model(depth, depth, 0, 10**9, [-1.4, -0.5], [1.4, 0.5], lambda box: images([box])[0].tolist())
    model.set_batch_map(images)
    morse_graph, _ = CMGDB.ComputeMorseGraph(model)
    print(json.dumps({"boxes": max(len(morse_graph.morse_set(v)) for v in morse_graph.vertices())}))


if __name__ == "__main__":
    main()
