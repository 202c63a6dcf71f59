"""CMGDB's own interval map, the Leslie model, on 8192 × 8192 cells; and on finer ones for its small sets."""

import json
import tempfile
from contextlib import chdir

import CMGDB

HALVINGS, MOST_HALVINGS = 26, 32  # of one axis at a time
FERTILITIES = [19.6, 23.68]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # CMGDB writes files where it runs
        graph = CMGDB.MorseGraphIntvalMap(HALVINGS, MOST_HALVINGS, [0, 0], [90, 70], FERTILITIES, "morse")
    print(json.dumps({"sets": graph.num_vertices()}))


if __name__ == "__main__":
    main()
