"""What the user asks of `finres chaos`, checked."""

from dataclasses import replace
from typing import NamedTuple

from finres.errors import UsageError
from finres.frc.chaos_file import MAX_ENTROPY
from finres.planning.request import Source, gridless_request
from finres.runtime.messages import located
from finres.systems.fields import least_entropy
from finres.systems.system import System, refuse_unused


class ChaosRequest(NamedTuple):
    system: System  # its `entropy` is what is wanted
    jobs: int


def chaos_request(source: Source, entropy: object, jobs: int | None) -> ChaosRequest:
    request = gridless_request(source, jobs)
    refuse_unused(request.system, "entropy")
    with located("entropy"):
        wanted = request.system.entropy if entropy is None else least_entropy(entropy)
        if wanted is not None and wanted >= MAX_ENTROPY:
            raise UsageError(f"a certificate can state at most {MAX_ENTROPY}; it is a natural logarithm, for one step")
    return ChaosRequest(replace(request.system, entropy=wanted), request.jobs)
