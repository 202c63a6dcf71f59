"""Print a system file with another resolution or entropy; or, with --verdict, say how that stands to the original."""

import argparse
import sys
from dataclasses import replace

from finres import FinresError, load_system
from finres.systems.decimals import rounded_up
from finres.systems.number import parse_number


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("systems", nargs="+", help="from coarse to fine: the first that is fine enough, or the last")
    parser.add_argument("resolution", help="or, with --entropy, the entropy")
    parser.add_argument("--entropy", action="store_true")
    parser.add_argument("--sharp", action="store_true")
    parser.add_argument("--verdict", action="store_true")
    args = parser.parse_args()
    try:
        systems, resolution = list(map(load_system, args.systems)), parse_number(args.resolution)
    except FinresError as error:
        parser.error(str(error))
    system = next((each for each in systems if (each.resolution or 0) <= resolution), systems[-1])
    if args.entropy:
        sys.stdout.buffer.write(replace(system, entropy=resolution).to_toml().encode())
    elif not args.verdict:
        sys.stdout.buffer.write(replace(system, resolution=resolution, sharp=args.sharp).to_toml().encode())
    elif system.resolution is not None and resolution > system.resolution:
        print(
            f"VERIFIED only a weaker statement than Theorem 1: mixing at all resolutions > {rounded_up(resolution)}, "
            f"not > {rounded_up(system.resolution)}. Plain `make certify` proves the theorem."
        )
    else:
        print(f"VERIFIED mixing at all resolutions > {rounded_up(resolution)}, which implies Theorem 1.")


if __name__ == "__main__":
    main()
