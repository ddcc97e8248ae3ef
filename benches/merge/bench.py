"""What the parts of the benchmark share: the tools, and the best of several runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import process
import verdicts
from process import Command, Run
from shapes import Case
from verdicts import Verdict

Judge = Callable[[Run, Case], Verdict]

# A run this long is not repeated: noise is a small part of it.
LONG_SECONDS = 4


@dataclass(frozen=True)
class Entrant:
    """A command, and the case that it merges."""

    command: Command
    case: Case
    is_pleach: bool = False


@dataclass(frozen=True)
class Figure:
    """The least time of an entrant's runs, their most memory, and their worst verdict."""

    seconds: float
    peak_bytes: int
    verdict: Verdict

    def with_run(self, other: "Figure") -> "Figure":
        return Figure(
            min(self.seconds, other.seconds),
            max(self.peak_bytes, other.peak_bytes),
            max(self.verdict, other.verdict, key=list(Verdict).index),
        )

    @property
    def is_finished(self) -> bool:
        return self.verdict not in (Verdict.FAILED, Verdict.TIMED_OUT)

    def __str__(self) -> str:
        remark = "" if self.verdict is Verdict.RIGHT else f" ({self.verdict.value})"
        return f"{self.seconds:.3f} s{remark}"

    def over(self, other: "Figure") -> str:
        """The ratio of the times. It is only a bound if one of the two was stopped."""
        ratio = f"{self.seconds / other.seconds:.3g}x"
        if self.is_finished and other.is_finished:
            return ratio
        if self.is_finished and other.verdict is Verdict.TIMED_OUT:
            return f"under {ratio}"
        if other.is_finished and self.verdict is Verdict.TIMED_OUT:
            return f"over {ratio}"
        return "-"


@dataclass
class Bench:
    """One run of the benchmark."""

    binary: Path
    git_binary: Path
    scratch: Path
    scale: float
    rounds: int
    most_seconds: float
    merges: Path | None
    faults: list[str] = field(default_factory=list)

    def pleach(self, case: Case, *flags: str) -> Entrant:
        return Entrant([self.binary, "merge", *case.inputs, *flags], case, is_pleach=True)

    def git(self, case: Case) -> Entrant:
        base, ours, theirs = case.inputs
        return Entrant([self.git_binary, "merge-file", "--stdout", ours, base, theirs], case)

    def race(
        self,
        entrants: Sequence[Entrant],
        judge: Judge = verdicts.by_bytes,
        allowed: Sequence[Verdict] = (Verdict.RIGHT,),
    ) -> list[Figure]:
        """Runs the entrants in turn, so that all meet the same noise, and judges every run."""
        figures = [self.measure(entrant, judge) for entrant in entrants]
        for _ in range(1, self.rounds):
            for index, entrant in enumerate(entrants):
                if figures[index].is_finished and figures[index].seconds < LONG_SECONDS:
                    figures[index] = figures[index].with_run(self.measure(entrant, judge))
        for entrant, figure in zip(entrants, figures, strict=True):
            if entrant.is_pleach and figure.verdict not in allowed:
                self.faults.append(f"{entrant.case.folder}: {figure.verdict.value}")
        return figures

    def measure(self, entrant: Entrant, judge: Judge) -> Figure:
        run = process.run(entrant.command, self.scratch, self.most_seconds)
        return Figure(run.seconds, run.peak_bytes, judge(run, entrant.case))
