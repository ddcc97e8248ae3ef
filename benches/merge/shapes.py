"""Seeded three-way merges whose results are known."""

import hashlib
import random
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from string import ascii_lowercase
from typing import NamedTuple

CACHE = Path(__file__).resolve().parents[2] / "target" / "bench"

# Each side edits one record in this many, and never the other's.
EDIT_PERIOD = 200
PARAGRAPHS_IN_SECTION = 20
PARAGRAPHS_IN_CHAPTER = 400


class Piece(NamedTuple):
    """A stretch of the document, as each version has it."""

    base: str
    ours: str
    theirs: str
    merged: str


@dataclass(frozen=True)
class Case:
    """A folder with the three inputs, and with the result unless they must conflict."""

    folder: Path

    @property
    def inputs(self) -> list[Path]:
        return [self.folder / f"{version}.xml" for version in ("base", "ours", "theirs")]

    @property
    def merged(self) -> Path:
        return self.folder / "merged.xml"

    @property
    def size(self) -> int:
        return sum(path.stat().st_size for path in self.inputs)


class Prose:
    """Made-up words, the same on every run."""

    def __init__(self) -> None:
        self.random = random.Random(0)
        lengths = self.random.choices(range(2, 10), k=20_000)
        self.words = ["".join(self.random.choices(ascii_lowercase, k=it)) for it in lengths]

    def phrase(self, words: int) -> str:
        return " ".join(self.random.choices(self.words, k=words))


def untouched(text: str) -> Piece:
    return Piece(text, text, text, text)


def record(template: str, first: str, last: str, index: int, *, dense: bool = False) -> Piece:
    """Fills two gaps. Where it is their turn, ours edits the first and theirs the last."""
    turn = index % EDIT_PERIOD
    our_first = f"Notably {first}" if dense or turn == EDIT_PERIOD // 4 else first
    their_last = f"{last} since" if dense or turn == EDIT_PERIOD * 3 // 4 else last
    return Piece(
        base=template % (first, last),
        ours=template % (our_first, last),
        theirs=template % (first, their_last),
        merged=template % (our_first, their_last),
    )


def book(count: int) -> Iterator[Piece]:
    """Nested prose with no keys."""
    prose = Prose()
    for chapter in range(0, count, PARAGRAPHS_IN_CHAPTER):
        yield untouched("<chapter>\n")
        end = min(chapter + PARAGRAPHS_IN_CHAPTER, count)
        for section in range(chapter, end, PARAGRAPHS_IN_SECTION):
            yield untouched("<section>\n")
            for index in range(section, min(section + PARAGRAPHS_IN_SECTION, end)):
                template = (
                    f"  <para>%s. <emphasis>{prose.words[index % 1000]}</emphasis> %s.</para>\n"
                )
                yield record(template, prose.phrase(20), prose.phrase(20), index)
            yield untouched("</section>\n")
        yield untouched("</chapter>\n")


def catalog(count: int, *, dense: bool = False, lines: bool = True) -> Iterator[Piece]:
    """One flat list with keys."""
    prose = Prose()
    inner, end = ("\n    ", "\n") if lines else ("", "")
    for index in range(count):
        head = f'  <item id="i{index}" price="{index % 1000}">'
        template = f"{head}{inner}<name>%s</name>{inner}<note>%s</note>{end}  </item>{end}"
        yield record(template, prose.phrase(8), prose.phrase(8), index, dense=dense)


def shuffled(count: int) -> Iterator[Piece]:
    """The catalog, which ours also puts in a random order."""
    items = list(catalog(count))
    for item, moved in zip(items, random.Random(0).sample(items, count), strict=True):
        yield item._replace(ours=moved.ours, merged=moved.merged)


def text(count: int) -> Iterator[Piece]:
    """One text node, on one line."""
    prose = Prose()
    for index in range(count):
        yield record("%s, %s. ", prose.phrase(8), prose.phrase(8), index)


def attributes(count: int) -> Iterator[Piece]:
    """One element with many attributes."""
    prose = Prose()
    yield untouched("<settings")
    for index in range(count):
        yield record(f' a{index}="%s %s"', prose.phrase(1), prose.phrase(1), index)
    yield untouched("/>\n")


def siblings(count: int) -> Iterator[Piece]:
    """Children that only their place tells apart."""
    for index in range(count):
        yield record("  <row><cell>%s</cell><cell>%s</cell></row>\n", "none", "none", index)


def unrelated(count: int) -> Iterator[Piece]:
    """Each side rewrites every paragraph, so no result is right."""
    prose = Prose()
    for _ in range(count):
        base, ours, theirs = (f"  <para>{prose.phrase(16)}.</para>\n" for _ in range(3))
        yield Piece(base, ours, theirs, merged="")


def nested(count: int) -> Iterator[Piece]:
    """Elements one inside another."""
    yield untouched("<a>" * count)
    yield record("%s, %s", "one", "two", 0, dense=True)
    yield untouched("</a>" * count)


@dataclass(frozen=True)
class Shape:
    """A kind of merge, at any size."""

    name: str
    pieces: Callable[[int], Iterator[Piece]]
    records_in_megabyte: int = 5000
    has_result: bool = True

    def of_size(self, megabytes: float) -> Case:
        """The case with about this much in each input."""
        return self.of_count(megabytes * self.records_in_megabyte)

    def of_count(self, records: float) -> Case:
        """The case with this many records. It is kept until this file changes."""
        count = max(round(records), 1)
        edition = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:8]
        folder = CACHE / edition / f"{self.name}-{count}"
        if not folder.exists():
            # This process must stay small: see `least_peak_bytes`.
            with ProcessPoolExecutor(1) as worker:
                worker.submit(self.write, count, folder).result()
        return Case(folder)

    def write(self, count: int, folder: Path) -> None:
        draft = folder.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        with ExitStack() as stack:
            files = [stack.enter_context((draft / f"{it}.xml").open("w")) for it in Piece._fields]
            for part in ([untouched("<root>\n")], self.pieces(count), [untouched("</root>\n")]):
                for piece in part:
                    for file, version in zip(files, piece, strict=True):
                        file.write(version)
        if not self.has_result:
            Case(draft).merged.unlink()
        draft.rename(folder)


BOOK = Shape("book", book, records_in_megabyte=3500)
CATALOG = Shape("catalog", catalog)
DENSE = Shape("dense", partial(catalog, dense=True))
NESTED = Shape("nested", nested)
ORDINARY = (
    BOOK,
    CATALOG,
    Shape("oneline", partial(catalog, lines=False)),
    DENSE,
    Shape("shuffled", shuffled),
)
EXTREME = (
    Shape("text", text),
    Shape("attributes", attributes),
    Shape("siblings", siblings),
    Shape("unrelated", unrelated, has_result=False),
)
