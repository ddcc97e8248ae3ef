"""Judges what a merge wrote."""

import filecmp
from enum import Enum
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from process import Run
from shapes import Case

MARKER = b"<<<<<<<"


class Verdict(Enum):
    """How a merge came out."""

    RIGHT = "right"
    RESTYLED = "right but for layout"
    CONFLICT = "conflict"
    WRONG = "wrong"
    FAILED = "failed"
    TIMED_OUT = "out of time"


def has_markers(path: Path) -> bool:
    with path.open("rb") as file:
        # Without its zero bytes, a marker in UTF-16 is one in ASCII.
        return any(MARKER in line.replace(b"\0", b"") for line in file)


def is_well_formed(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            expat.ParserCreate().ParseFile(file)
    except (expat.ExpatError, LookupError, ValueError):
        return False
    return True


def content(path: Path) -> list[str]:
    return ElementTree.canonicalize(from_file=path, strip_text=True).split()


def unclean(run: Run) -> Verdict:
    if run.timed_out:
        return Verdict.TIMED_OUT
    return Verdict.CONFLICT if run.status > 0 and has_markers(run.output) else Verdict.FAILED


def by_bytes(run: Run, case: Case) -> Verdict:
    """For a generated case. Where it has no result, a conflict is what is right."""
    if run.status != 0:
        verdict = unclean(run)
        return (
            Verdict.RIGHT if verdict is Verdict.CONFLICT and not case.merged.exists() else verdict
        )
    filecmp.clear_cache()
    is_same = case.merged.exists() and filecmp.cmp(run.output, case.merged, shallow=False)
    return Verdict.RIGHT if is_same else Verdict.WRONG


def by_content(run: Run, case: Case) -> Verdict:
    """For a small generated case, and a tool that may lay the result out in its own way."""
    verdict = by_bytes(run, case)
    if verdict is not Verdict.WRONG or not is_well_formed(run.output):
        return verdict
    return Verdict.RESTYLED if content(run.output) == content(case.merged) else verdict


def by_form(run: Run, case: Case) -> Verdict:
    """For a real merge, whose result nobody knows: it is well-formed, or else has markers."""
    if run.status != 0:
        return unclean(run)
    is_harmed = not is_well_formed(run.output) and all(map(is_well_formed, case.inputs))
    return Verdict.WRONG if is_harmed else Verdict.RIGHT
