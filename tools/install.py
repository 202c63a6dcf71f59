"""Install finres into the environment that runs this.

runtime, dev    the pinned versions, as wheels; or, where those have none, wheels in the ranges of pyproject.toml
oldest          what the tests need, with each library of finres at the low end of its range
"""

import argparse
import platform
import re
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PINS = {"runtime": "requirements.txt", "dev": "requirements-dev.txt"}
OPTIONAL = "isal"  # zlib stands in for it, more slowly and with the same digests


def pip(*words: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "install", *words]
    return subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, text=True)


def wheels(*words: str) -> subprocess.CompletedProcess[str]:
    return pip("--only-binary", ":all:", *words)


def ranges(with_extras: bool) -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra] if with_extras else []
    return [each for each in project["dependencies"] + extras if not each.startswith(f"{project['name']}[")]


def lowest(requirement: str) -> str:
    """`numpy>=2.0,<3` as `numpy==2.0`. A test tool, which has no range, stays as it is."""
    return re.sub(r">=([0-9.]+)(,<[0-9.]+)?", r"==\1", requirement, count=1)


def complaint(result: subprocess.CompletedProcess[str]) -> str:
    errors = [line for line in result.stderr.splitlines() if line.startswith("ERROR: ")]
    return errors[-1].removeprefix("ERROR: ") if errors else result.stderr.strip()


def install_libraries(kind: str) -> None:
    if kind == "oldest":
        result = pip(*map(lowest, ranges(with_extras=True)))  # msgpack 1.0.4 has no wheel
    elif (result := wheels("-r", PINS[kind])).returncode:
        print(f"The versions in {PINS[kind]} cannot all be had as wheels here: {complaint(result)}.")
        print("Taking versions in the ranges of pyproject.toml. The digests do not depend on them.", flush=True)
        wanted = ranges(with_extras=kind == "dev")
        result = wheels(*wanted)
        if result.returncode and OPTIONAL in complaint(result):
            print(f"Going without {OPTIONAL}, which has no wheel here. Compression will be slower.", flush=True)
            result = wheels(*(each for each in wanted if not each.startswith(OPTIONAL)))
    if result.returncode:
        sys.exit(
            f"{result.stderr}pip found no wheels for Python {platform.python_version()} on this machine. "
            "Check the network, or name an older Python (3.11 or later): make clean, and then make PYTHON=python3.12"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=[*PINS, "oldest"])
    kind = parser.parse_args().kind
    install_libraries(kind)
    if kind != "dev" and (result := pip("--no-deps", "-e", ".")).returncode:  # `dev` comes after `runtime`
        sys.exit(result.stderr)


if __name__ == "__main__":
    main()
