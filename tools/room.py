"""Print the folder in which a large proof with BFS depths must keep its state, or nothing if that fits in memory.

The exit status is 1 if the disk has no room for the proof and its check. The certificate and the checker's scratch
files are taken to be beside that folder.
"""

import argparse
import shutil
import sys
from pathlib import Path

from finres import FinresError
from finres.planning.enclosures import planners_for
from finres.planning.estimate import PROCESS_BYTES, Estimate
from finres.planning.request import make_request
from finres.runtime.machine import free_memory
from finres.runtime.messages import show_bytes

SCRATCH_SHARE = 0.5  # the checker's scratch files, against the generator's state


def needs_folder(estimate: Estimate, folder: Path) -> bool:
    """Whether the state goes to disk. Raises FinresError if the disk is too small either way."""
    kept = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())  # by a run that can be resumed
    on_disk = kept > 0 or estimate.memory_bytes > free_memory().size + PROCESS_BYTES
    beside = estimate.state_bytes + estimate.file_bytes if on_disk else SCRATCH_SHARE * estimate.state_bytes
    needed, free = round(estimate.file_bytes + beside), shutil.disk_usage(folder.parent).free + kept
    if needed > free:
        raise FinresError(
            f"a proof of about {estimate.boxes:.2g} boxes would take about {show_bytes(needed)} in {folder.parent}, "
            f"and its disk has {show_bytes(free)} free"
        )
    return on_disk


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system")
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    try:
        estimate = planners_for(make_request(args.system, tree="bfs"))[0].plan().estimate
        if estimate is not None and estimate.known and needs_folder(estimate, args.folder):
            print(args.folder)
    except FinresError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
