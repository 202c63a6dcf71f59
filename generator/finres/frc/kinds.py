"""The reader for each kind of certificate."""

from finres.frc.file import File
from finres.frc.layout import MORSE
from finres.frc.morse_reader import MorseReader
from finres.frc.reader import Reader
from finres.runtime.files import PathLike


def open_reader(path: PathLike) -> Reader | MorseReader:
    return MorseReader(path) if File(path).kind == MORSE else Reader(path)
