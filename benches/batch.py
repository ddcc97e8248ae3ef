"""Measures `pleach batch` beside one `git merge-file` a file, and checks every result.

Exits 1 if a result is wrong, however quickly it came. TMPDIR chooses the file system.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from merge.process import Command, Run, run

TREES = ("base", "ours", "theirs")
THREADS = 2
MOST_SECONDS = 600
PER_FOLDER = 500
RENAMED_ONE_IN = 100

# A result's name in the output folder, and its content.
Results = Iterable[tuple[str, bytes]]


@dataclass(frozen=True)
class Collection:
    """Three trees in `folder`, and what their merge must be."""

    folder: Path
    results: Callable[[], Results]
    status: int

    @property
    def triples(self) -> Path:
        """The arguments of each `git merge-file`, for xargs."""
        return self.folder / "triples"

    def add(self, names: Iterable[str], contents: Iterable[bytes]) -> None:
        base, ours, theirs = files = [
            self.folder / t / n for t, n in zip(TREES, names, strict=True)
        ]
        for file, content in zip(files, contents, strict=True):
            write(file, content)
        with self.triples.open("ab") as triples:
            triples.write(b"".join(os.fsencode(file) + b"\0" for file in (ours, base, theirs)))


def write(file: Path, content: bytes) -> None:
    try:
        file.write_bytes(content)
    except FileNotFoundError:
        file.parent.mkdir(parents=True)
        file.write_bytes(content)


def order(number: int, *, by_ours: bool, by_theirs: bool) -> bytes:
    """A document of about 900 bytes. Each side changes an attribute, a text and the list."""
    state, due = "paid" if by_ours else "open", 30 if by_theirs else 14
    lines = [line for line in range(9) if line != 2 or not by_theirs]
    lines += [9] * by_ours + [10] * by_theirs
    items = "".join(
        f'    <item id="i{number}-{line}" count="{(number + line) % 7}">Part {number * 11 + line}'
        f" of the usual kind</item>\n"
        for line in lines
    )
    note = f"Leave it at the {'back' if by_ours else 'front'} door of house {number}"
    note += f" before {'noon' if by_theirs else 'dusk'}."
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<order id="o{number}" state="{state}" '
        f'due="{due}">\n  <note>{note}</note>\n  <items>\n{items}  </items>\n</order>\n'
    ).encode()


def generated(folder: Path, count: int) -> Collection:
    """Both sides edit every document, and ours renames a few."""

    def names(number: int) -> tuple[str, str, str]:
        name = f"{number // PER_FOLDER}/order-{number}.xml"
        return name, f"moved/{number}.xml" if number % RENAMED_ONE_IN == 0 else name, name

    def results() -> Iterator[tuple[str, bytes]]:
        for number in range(count):
            yield names(number)[1], order(number, by_ours=True, by_theirs=True)

    collection = Collection(folder, results, status=0)
    for number in range(count):
        edits = ((False, False), (True, False), (False, True))
        collection.add(names(number), (order(number, by_ours=o, by_theirs=t) for o, t in edits))
    return collection


def real(folder: Path, merges: Path, pleach: Path) -> Collection:
    """The results are those of one `pleach merge` on each, which gives none for a bad file."""
    names: list[str] = []

    def results() -> Iterator[tuple[str, bytes]]:
        return ((name, (folder / "single" / name).read_bytes()) for name in names)

    collection, status = Collection(folder, results, status=0), 0
    for case in sorted(about.parent for about in merges.glob("*/about")):
        path = (case / "about").read_text().rstrip("\n").split("\t")[2]
        name = f"{case.name}/{path}"
        collection.add([name] * 3, ((case / f"{tree}.xml").read_bytes() for tree in TREES))
        single = run([pleach, "merge", *(folder / t / name for t in TREES)], folder, MOST_SECONDS)
        status = max(status, single.status)
        if single.status in (0, 1):
            names.append(name)
            write(folder / "single" / name, single.output.read_bytes())
    if not names:
        sys.exit(f"{merges} holds no merges")
    return Collection(folder, results, status)


def batch(pleach: Path, collection: Collection, threads: int) -> Run:
    folder = collection.folder
    # Each run has a folder of its own: some file systems are slow to reuse what was just freed.
    output = folder / f"merged-{len(list(folder.iterdir()))}"
    command: Command = [pleach, "batch", *(folder / tree for tree in TREES), "-o", output]
    done = run([*command, f"--jobs={threads}"], folder, MOST_SECONDS)
    if done.status != collection.status:
        sys.exit(f"pleach batch exited with {done.status}:\n{done.errors.read_text()[-2000:]}")
    shutil.rmtree(output / ".pleach-batch")
    surplus = sum(len(files) for _, _, files in os.walk(output))
    for name, content in collection.results():
        surplus -= 1
        if not (output / name).is_file() or (output / name).read_bytes() != content:
            sys.exit(f"the result for {name} is wrong")
    if surplus:
        sys.exit(f"there are {surplus} results too many")
    return done


def git(collection: Collection) -> Run:
    """Git's results are thrown away, so it is spared the writing."""
    script = f'xargs -0 -n 3 -P {THREADS} git merge-file -q -p <"$0" >/dev/null'
    done = run(["/bin/sh", "-c", script, collection.triples], collection.folder, MOST_SECONDS)
    # Xargs gives 123 if any had conflicts.
    if done.status not in (0, 123):
        sys.exit(f"git merge-file failed:\n{done.errors.read_text()[-2000:]}")
    return done


def best(rounds: int, *trials: Callable[[], Run]) -> list[Run]:
    """The quickest run of each, taken in turn."""
    if hasattr(os, "sync"):
        os.sync()
    runs = [[trial() for trial in trials] for _ in range(rounds)]
    return [min(column, key=lambda done: done.seconds) for column in zip(*runs, strict=True)]


def show(label: str, done: Run, remark: str = "") -> None:
    print(f"  {label:42}{done.seconds:7.2f} s  {remark}".rstrip(), flush=True)


def measure_real(pleach: Path, merges: Path, scratch: Path, rounds: int) -> None:
    collection = real(scratch / "real", merges, pleach)
    print(f"Real merges, {sum(1 for _ in collection.results())} as one by one", flush=True)
    ours, peer = best(rounds, lambda: batch(pleach, collection, THREADS), lambda: git(collection))
    show(f"git merge-file, {THREADS} at a time", peer)
    show(f"batch, {THREADS} threads", ours, f"{ours.seconds / peer.seconds:.2f} of git's time")


def measure_generated(pleach: Path, count: int, scratch: Path, rounds: int) -> None:
    print("Small documents that both sides edited", flush=True)
    tenth = count // 10
    few, many = generated(scratch / "few", tenth), generated(scratch / "many", count)
    small, large, alone = best(
        rounds,
        lambda: batch(pleach, few, THREADS),
        lambda: batch(pleach, many, THREADS),
        lambda: batch(pleach, many, 1),
    )
    peer = git(few)
    growth = f"{large.seconds / small.seconds:.1f} times as long as {tenth:,}"
    show(f"{tenth:,}: git merge-file, {THREADS} at a time", peer)
    share = f"{small.seconds / peer.seconds:.2f} of git's time"
    show(f"{tenth:,}: batch, {THREADS} threads", small, share)
    show(
        f"{count:,}: batch, {THREADS} threads", large, f"{growth}, {large.peak_bytes / 1e6:.0f} MB"
    )
    gain = f"{THREADS} threads are {alone.seconds / large.seconds:.2f} times as fast"
    show(f"{count:,}: batch, 1 thread", alone, gain)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pleach", type=Path, help="the program")
    parser.add_argument("--documents", type=int, default=100_000, help="0 for none")
    parser.add_argument("--rounds", type=int, default=1, help="take the quickest of so many")
    merges = "real merges: CASE/{base,ours,theirs}.xml, and the path as third field of CASE/about"
    parser.add_argument("--merges", type=Path, help=merges)
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if options.merges:
            measure_real(options.pleach, options.merges, Path(scratch), options.rounds)
        if options.documents >= 10:
            measure_generated(options.pleach, options.documents, Path(scratch), options.rounds)


if __name__ == "__main__":
    main()
