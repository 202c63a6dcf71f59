"""Two kinds of NoProofError that a caller acts on."""

from finres.errors import NoProofError


class HopelessError(NoProofError):
    """The cause lies in the map, so no other grid or enclosure is worth a try."""


class WideRangesError(NoProofError):
    """Narrower parameter ranges may have a proof."""
