"""Call Coq's programs. The folder of a run stands beside the folder `proofs`."""

import os
import re
import shutil
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().parent
INSTALL = "On Debian 12: sudo apt-get install coq libcoq-bignums libcoq-core-ocaml-dev make"
JOBS = min(os.cpu_count() or 1, 4)  # each coqc takes up to 1 GB
LOAD_PATH = ["-Q", "../proofs", "Finres", "-Q", ".", "Run"]


class NoVerdictError(Exception):
    pass


def run(folder: Path, *words: str | Path, errors_too: bool = False) -> str:
    """The output of a program that must succeed."""
    if not shutil.which(words[0]):
        raise NoVerdictError(f"{words[0]} is not installed. This needs Coq 8.16.1, Bignums and OCaml.\n{INSTALL}")
    result = subprocess.run(words, cwd=folder, input="", capture_output=True, encoding="utf-8", errors="replace")
    if result.returncode:
        hint = " It was killed: the memory may have run out." if result.returncode == -9 else ""
        raise NoVerdictError(f"{words[0]} ended with status {result.returncode}.{hint}\n{result.stderr.strip()}")
    return result.stdout + result.stderr if errors_too else result.stdout


def coqc(folder: Path, name: str, text: str | None = None) -> str:
    """Compile a file in the folder of a run."""
    if text is not None:
        (folder / name).write_text(text, encoding="utf-8")
    return run(folder, "coqc", "-q", "-noglob", *LOAD_PATH, name)


def confirm_installation(folder: Path) -> None:
    banner = run(folder, "coqc", "--version").partition("\n")[0]
    version = re.search(r"version (\d+)\.(\d+)\.(\d+)", banner)
    if not version or tuple(map(int, version.groups())) < (8, 16, 1):
        raise NoVerdictError(f"this needs Coq 8.16.1, since primitive arrays were unsound before it. Found: {banner}")
    try:
        coqc(folder, "Probe.v", "From Bignums Require BigZ.")
    except NoVerdictError as error:
        raise NoVerdictError(f"{error}\nCoq's library Bignums seems to be missing. {INSTALL}") from None
