"""One step of a sweep: a theorem for its ranges, a reason, or the parts to split it in."""

from dataclasses import dataclass, replace
from pathlib import Path

from finres.diagnosis.evidence import Evidence
from finres.frc.layout import MORSE
from finres.planning.request import Request
from finres.runtime.progress import Progress
from finres.surveys.behaviour import classified
from finres.surveys.checked import Checked, decompose_and_check, prove_and_check
from finres.surveys.settings import MOST_PARTS, Parts, Setting
from finres.surveys.splitting import Spread, on_all_attractors, on_the_attractor

LIMIT = f" A step is split in at most {MOST_PARTS} parts: give more steps, or single points."


@dataclass(frozen=True)
class Job:
    """What all the steps of a sweep have in common."""

    request: Request  # its resolution, and its values of the parameters that vary, stand for those of each step
    kind: str
    parameters: tuple[str, ...]
    classify: bool

    def on_one_core(self) -> "Job":
        return replace(self, request=replace(self.request, jobs=1))


class Trial:
    """One step, before its proof. `parts` says how to split it at once, if that is needed."""

    def __init__(self, job: Job, setting: Setting) -> None:
        system = job.request.system.with_parameters(**dict(zip(job.parameters, setting.ranges, strict=True)))
        self.job, self.setting = job, setting
        self.request = replace(job.request, system=system, resolution=setting.resolution, few_shards=True)
        self.room = MOST_PARTS // setting.parts
        self.evidence = Evidence(system, setting.resolution)
        self.spread = self.parts = None
        if setting.resolution and any(low < high for low, high in setting.ranges):
            f = self.evidence.map
            points = on_all_attractors(f) if job.kind == MORSE else on_the_attractor(self.evidence)
            self.spread = Spread(f, points, setting.resolution, job.parameters)
            self.parts = self.spread.wanted(self.room)

    def proved(self, folder: Path) -> Checked | Parts:
        path = folder / self.setting.name
        if self.job.kind == MORSE:
            checked = decompose_and_check(self.request, path)
        else:
            checked = prove_and_check(self.request, path, Progress(), self.evidence)
        if checked.too_wide and self.spread:
            return self.spread.halves(self.room) or replace(checked, reason=f"{checked.reason}{LIMIT}")
        return classified(checked, self.request.system, path) if self.job.classify else checked


def take_step(job: Job, folder: Path, setting: Setting) -> Checked | Parts:
    trial = Trial(job, setting)
    return trial.parts or trial.proved(folder)
