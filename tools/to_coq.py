"""Convert a certificate for the Coq checker, checker/coq/prove.py. Nothing here verifies, or needs to be trusted."""

import argparse
import sys
from fractions import Fraction
from pathlib import Path

from coq_claim import claim
from coq_words import columns_of, packed

from finres import FinresError, UsageError
from finres.frc.reader import Reader
from finres.frc.statement import read_resolution, read_system
from finres.runtime.files import refuse_to_overwrite, whole_file
from finres.runtime.room import require_memory
from finres.systems.number import parse_number


def convert(certificate: Path, words: Path, claim_file: Path | None = None, resolution: Fraction | None = None) -> None:
    reader = Reader(certificate)
    for output in filter(None, (words, claim_file)):
        refuse_to_overwrite(certificate, output)
    if claim_file and claim_file.resolve() == words.resolve():
        raise UsageError("the words and the claim need a file each")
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("certificate", type=Path)
    parser.add_argument("words", type=Path, help="the file to write the evidence to")
    parser.add_argument("--claim", type=Path, help="also write the certificate's statement, in the words of Claim.v")
    parser.add_argument("--resolution", help="for the claim (default: the outer one; the sharp one is far finer)")
    args = parser.parse_args()
    try:
        resolution = None if args.resolution is None else parse_number(args.resolution)
        if resolution is not None and (resolution <= 0 or not args.claim):
            raise UsageError("--resolution must be positive, and needs --claim")
        convert(args.certificate, args.words, args.claim, resolution)
    except (FinresError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
