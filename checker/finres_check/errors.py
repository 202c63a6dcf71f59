"""The error for a request that cannot be carried out. It says nothing about the certificate."""


class UsageError(Exception):
    """The request cannot be carried out: the certificate is missing, say, or the claim file is unusable."""


def shortened(message: str) -> str:
    """A message may quote a file at any length. Keep both its ends."""
    return message if len(message) <= 800 else f"{message[:400]} ... {message[-400:]}"
