"""Convert a certificate for the Coq checker, checker/coq/prove.py. Nothing here verifies, or needs to be trusted."""

import sys
from fractions import Fraction
from pathlib import Path

from coq_claim import claim
from coq_console import Options, signs_of_life, tell
from coq_words import OPENING, columns_of, packed

from finres import FinresError, UsageError
from finres.frc.reader import Reader
from finres.frc.statement import read_resolution, read_system
from finres.runtime.files import refuse_to_overwrite, whole_file
from finres.runtime.room import require_memory
from finres.systems.number import parse_number

CLAIM_OPENINGS = b"(* Var 0 is ", b"{|"


def refuse_other_kind(output: Path, kind: str, *openings: bytes) -> None:
    """An output replaces only a file of its own kind. To finres-check, `--claim` names a system file to read."""
    if output.is_file():
        with output.open("rb") as file:
            start = file.read(64)
        if start and not start.startswith(openings):
            raise UsageError(f"cannot write {output}: it exists, and is not {kind}; remove it or choose another name")


def convert(certificate: Path, words: Path, claim_file: Path | None = None, resolution: Fraction | None = None) -> None:
    reader = Reader(certificate)
    for output in filter(None, (words, claim_file)):
        refuse_to_overwrite(certificate, output)
    if claim_file and claim_file.resolve() == words.resolve():
        raise UsageError("the words and the claim need a file each")
    refuse_other_kind(words, "a file of words", OPENING)
    if claim_file:
        refuse_other_kind(claim_file, "a claim for Coq", *CLAIM_OPENINGS)
    text = claim(read_system(reader), read_resolution(reader) if resolution is None else resolution)
    if reader.header.has_patches:
        raise UsageError("the Coq checker takes no patches: make the certificate with --enclosure natural")
    need = (64 + 32 * reader.dimension) * reader.header.boxes + 64 * sum(reader.axes)
    require_memory(need, "the words", "use a coarser certificate, or one made with --sharp")
    with whole_file(words) as stream:
        stream.write(packed(columns_of(reader)).astype("<u8").data)
        if claim_file:
            with whole_file(claim_file) as other:
                other.write(text.encode())


def main() -> None:
    parser = Options(description=__doc__)
    parser.add_argument("certificate", type=Path)
    parser.add_argument("words", type=Path, help="the file to write the evidence to")
    parser.add_argument(
        "--claim", action="append", type=Path, help="also write the certificate's statement, in the words of Claim.v"
    )
    parser.add_argument(
        "--resolution", action="append", help="for the claim (default: the outer one; the sharp one is far finer)"
    )
    args = parser.parse_args()
    claim_file = parser.single("--claim", args.claim)
    given = parser.single("--resolution", args.resolution)
    try:
        resolution = None if given is None else parse_number(given)
        if resolution is not None and (resolution <= 0 or not claim_file):
            raise UsageError("--resolution must be positive, and needs --claim")
        with signs_of_life():
            convert(args.certificate, args.words, claim_file, resolution)
    except (FinresError, OSError) as error:
        tell(f"error: {error}", sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
