"""The reader for each kind of certificate. A command looks up its own work in a table by the reader's `kind`."""

from finres.frc.chaos_file import ChaosReader
from finres.frc.file import File
from finres.frc.layout import CHAOS, MIXING, MORSE, ORBIT
from finres.frc.morse_reader import MorseReader
from finres.frc.orbit_file import OrbitReader
from finres.frc.reader import Reader
from finres.frc.statement import read_system
from finres.runtime.files import PathLike
from finres.systems.system import System

AnyReader = Reader | MorseReader | ChaosReader | OrbitReader
_READERS: dict[str, type[AnyReader]] = {MIXING: Reader, MORSE: MorseReader, CHAOS: ChaosReader, ORBIT: OrbitReader}
KIND_NAMES = {
    MIXING: "a certificate of mixing",
    MORSE: "a Morse certificate",
    CHAOS: "a chaos certificate",
    ORBIT: "an orbit certificate",
}


def open_reader(path: PathLike) -> AnyReader:
    return _READERS[File(path).kind](path)


def system_of(reader: AnyReader) -> System:
    """Read the statement. Its names and formulas are safe to print; its `name` is any text at all."""
    return read_system(reader) if isinstance(reader, Reader) else reader.system
