"""The errors that finres raises on purpose. Each message names the cause and, where there is one, the next step."""


class FinresError(Exception):
    """The base of them all. Raised as such when the machine fails a run: a full disk, a lost cluster."""

    exit_status = 1


class UsageError(FinresError, ValueError):
    """A wrong argument or an unusable system file."""

    exit_status = 2


class NoProofError(FinresError):
    """The system is well formed, but no certificate was found."""


class DamagedCertificateError(FinresError):
    """A file cannot be read as a certificate."""
