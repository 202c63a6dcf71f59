"""The formats of a survey's picture."""

from finres.errors import UsageError
from finres.plotting.steps import FORMATS
from finres.runtime.messages import quoted


def picture_format(word: object) -> str:
    if not isinstance(word, str) or word.lower() not in FORMATS:
        raise UsageError(f"the format of the picture is one of {', '.join(FORMATS)}, and not {quoted(str(word))}")
    return word.lower()
