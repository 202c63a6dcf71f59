"""Run both checkers on a certificate. The last line is VERIFIED only if each verifies it, with the same digest.

Each takes every enclosure from mpmath.
"""

import subprocess
import sys
from pathlib import Path

from finres_check.running.arguments import StrictParser
from finres_check.running.streams import replace_closed_streams, say

MINIMAL = Path(__file__).resolve().parents[1] / "checker" / "finres_minimal.py"


def verified_digest(name: str, *arguments: str | Path) -> str:
    """Run a checker and show what it proved, but not its verdict. Exit with its status unless it verifies."""
    say(f"\n== {name}", sys.stdout)
    result = subprocess.run([sys.executable, "-I", "-X", "utf8", *arguments], stdout=subprocess.PIPE, encoding="utf-8")
    lines = result.stdout.splitlines()
    say("\n".join(line for line in lines if line != "VERIFIED"), sys.stdout)
    match result.returncode, lines:
        case 0, [*_, digest, "VERIFIED"] if digest.startswith("digest "):
            return digest
    say(f"Nothing is proved: {name} did not accept the certificate (exit status {result.returncode}).", sys.stdout)
    sys.exit(result.returncode if result.returncode in (1, 2) else 3)


def main() -> None:
    replace_closed_streams()
    parser = StrictParser(description=__doc__)
    parser.add_argument("file", type=Path, help="the certificate")
    parser.add_argument("--claim", type=Path, required=True, help="the system file that its statement must imply")
    args = parser.parse_args()
    first = verified_digest("finres-check", "-m", "finres_check", args.file, "--claim", args.claim, "--no-filter")
    second = verified_digest("finres_minimal.py", MINIMAL, args.file)
    if first != second:
        say("Nothing is proved: the two checkers read different content.", sys.stdout)
        sys.exit(1)
    say("\nBoth checkers accept the certificate, with the same digest.\nVERIFIED", sys.stdout)


if __name__ == "__main__":
    main()
