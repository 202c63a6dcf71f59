"""Hold certificates against certificates/manifest.toml. The exit status is 1 if any differs."""

import argparse
import sys
import tomllib
from pathlib import Path
from typing import Any

import finres
import finres_check

FOLDER = Path(__file__).resolve().parents[1] / "certificates"
FIGURES = {  # by kind
    "mixing": ("boxes", "edges", "period", "digest"),
    "morse": ("digest",),
    "chaos": ("tubes", "links", "digest"),
    "orbit": ("period", "unstable", "digest"),
}
READERS = {
    "mixing": finres.Certificate,
    "morse": finres.MorseCertificate,
    "chaos": finres.ChaosCertificate,
    "orbit": finres.OrbitCertificate,
}


def entries(folder: Path) -> dict[str, dict[str, Any]]:
    """The manifest, by file name."""
    manifest = tomllib.loads((folder / "manifest.toml").read_text(encoding="utf-8"))
    return {entry["file"]: entry for entry in manifest["certificate"]}


def differences(found: object, entry: dict[str, Any]) -> str:
    wrong = [key for key in FIGURES[entry.get("kind", "mixing")] if getattr(found, key) != entry[key]]
    return "; ".join(f"{key} {getattr(found, key)}, but the manifest has {entry[key]}" for key in wrong)


def compare(path: Path, folder: Path = FOLDER) -> bool:
    """Whether a new certificate is the one that the manifest lists under its name. This does not verify it."""
    entry = entries(folder).get(path.name)
    if entry is None:
        print(f"The manifest lists no {path.name}, so there is no digest to compare.")
        return True
    different = differences(READERS[entry.get("kind", "mixing")](path), entry)
    print(f"The digest DIFFERS from the manifest: {different}." if different else "The digest matches the manifest.")
    return not different


def audit(folder: Path = FOLDER) -> bool:
    """Whether each committed certificate is listed, implies its statement, and has the manifest's figures."""
    listed = entries(folder)
    faults = {path.name: "not in the manifest" for path in folder.glob("*.frc") if path.name not in listed}
    for name, entry in listed.items():
        if not entry["committed"]:
            print(f"{name}: too large to commit; `{entry['command']}` makes and checks it")
        elif not (folder / name).exists():
            faults[name] = "missing"
        elif not (verdict := finres_check.check(folder / name, folder / entry["statement"])):
            faults[name] = f"rejected: {verdict.reason}"
        elif different := differences(verdict, entry):
            faults[name] = different
        else:
            print(f"{name}: VERIFIED against {entry['statement']}, with the manifest's digest")
    for name, fault in faults.items():
        print(f"{name}: FAILED: {fault}")
    return not faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("compare", help=compare.__doc__).add_argument("file", type=Path)
    commands.add_parser("audit", help=audit.__doc__)
    args = parser.parse_args()
    sys.exit(not (audit() if args.command == "audit" else compare(args.file)))


if __name__ == "__main__":
    main()
