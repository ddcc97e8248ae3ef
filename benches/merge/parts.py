"""The parts of the benchmark. Each gives a Markdown table's rows, the heading first."""

import shutil
from collections.abc import Callable, Iterator, Sequence

import process
import shapes
import verdicts
from bench import Bench, Entrant, Figure
from shapes import Case, Shape
from verdicts import Verdict

Rows = Iterator[Sequence[str]]

MEMORY_CAP = 2 << 30
# The other structural tools are slow and hungry, so their inputs stay under a megabyte.
PEER_MEGABYTES = (0.1, 0.9)
# Each peer's program, and what comes before the inputs. Mergiraf's own time limit would make it
# fall back on git.
PEERS = {"mergiraf": ("mergiraf", "merge", "--timeout=0"), "xml-3dm-cli": ("tdm", "merge")}


def label(shape: Shape, case: Case) -> str:
    return f"{shape.name}, {case.size / 3e6:.3g} MB"


def peak(peak_bytes: int) -> str:
    bound = "" if peak_bytes > process.least_peak_bytes() else "at most "
    return f"{bound}{peak_bytes / 1e6:.0f} MB"


def memory(figure: Figure, case: Case) -> str:
    return f"{peak(figure.peak_bytes)}, {figure.peak_bytes / case.size:.2f}x the inputs"


def large(bench: Bench) -> Rows:
    """100 MB beside git, and beside the floor: only reading the inputs and writing the result."""
    yield "input", "Pleach", "git", "to git", "floor", "to floor", "Pleach's peak", "git's peak"
    for shape in (shapes.BOOK, shapes.CATALOG):
        case = shape.of_size(100 * bench.scale)
        pleach, git = bench.race([bench.pleach(case), bench.git(case)])
        floor = min(
            process.copy_seconds(case.inputs, case.merged.stat().st_size, bench.scratch)
            for _ in range(bench.rounds)
        )
        times = (
            str(pleach),
            str(git),
            pleach.over(git),
            f"{floor:.3f} s",
            f"{pleach.seconds / floor:.3g}x",
        )
        yield label(shape, case), *times, memory(pleach, case), memory(git, case)


def growth(
    bench: Bench, cases: Sequence[tuple[Shape, Callable[[float], Case]]], size: float
) -> Rows:
    yield "input", "a tenth of it", "all of it", "growth", "git", "to git", "Pleach's peak"
    for shape, generate in cases:
        tenth, whole = generate(size * bench.scale / 10), generate(size * bench.scale)
        small, big, git = bench.race([bench.pleach(tenth), bench.pleach(whole), bench.git(whole)])
        times = str(small), str(big), big.over(small), str(git), big.over(git)
        yield label(shape, whole), *times, memory(big, whole)


def scaling(bench: Bench) -> Rows:
    """From 2 MB to 20 MB."""
    return growth(bench, [(shape, shape.of_size) for shape in shapes.ORDINARY], 20)


def extremes(bench: Bench) -> Rows:
    """From 10,000 to 100,000 sentences in a node, attributes, equal siblings or rewritten ones."""
    return growth(bench, [(shape, shape.of_count) for shape in shapes.EXTREME], 100_000)


def threads(bench: Bench) -> Rows:
    """One thread and two, where both sides edit every record."""
    yield "input", "one thread", "two threads", "speed-up"
    case = shapes.DENSE.of_size(20 * bench.scale)
    one, two = bench.race([bench.pleach(case, f"--jobs={jobs}") for jobs in (1, 2)])
    yield label(shapes.DENSE, case), str(one), str(two), one.over(two)


def real(bench: Bench) -> Rows:
    """One process for each merge in the folder that --merges names."""
    yield "merges", "left out, as a tool failed", "Pleach", "git", "to git", "Pleach is quicker in"
    abouts = sorted(bench.merges.glob("*/about")) if bench.merges else []
    pairs = []
    for about in abouts:
        case = Case(about.parent)
        path = about.read_text(encoding="utf-8").rstrip("\r\n").split("\t")[-1]
        entrants = [bench.pleach(case, f"--path={path}"), bench.git(case)]
        pleach, git = bench.race(entrants, verdicts.by_form, (Verdict.RIGHT, Verdict.CONFLICT))
        if pleach.is_finished and git.is_finished:
            pairs.append((pleach.seconds, git.seconds))
    if not pairs:
        yield "none: see --merges", str(len(abouts)), *"----"
        return
    our_total, git_total = map(sum, zip(*pairs, strict=True))
    times = f"{our_total:.3f} s", f"{git_total:.3f} s", f"{our_total / git_total:.3g}x"
    quicker = sum(our_time < git_time for our_time, git_time in pairs)
    yield str(len(pairs)), str(len(abouts) - len(pairs)), *times, str(quicker)


def refusal(bench: Bench) -> Rows:
    """A million nested elements, in 2 GB of address space."""
    yield "exit code", "time", "peak", "message"
    case = shapes.NESTED.of_count(1_000_000)
    command = process.with_memory_cap(bench.pleach(case).command, MEMORY_CAP)
    run = process.run(command, bench.scratch, bench.most_seconds)
    message = run.errors.read_text(encoding="utf-8").replace(f"{case.folder}/", "")
    if run.status != 2 or run.output.stat().st_size or "--max-depth" not in message:
        bench.faults.append(f"{case.folder}: not refused for its depth")
    costs = f"{run.seconds:.3f} s", peak(run.peak_bytes)
    yield str(run.status), *costs, message.partition("\n")[0]


def peers(bench: Bench) -> Rows:
    """Beside the structural tools that are on PATH, each in 2 GB of address space."""
    yield "input", "peer", "its time", "its peak", "Pleach", "to the peer"
    for name, (program, *words) in PEERS.items():
        if not (binary := shutil.which(program)):
            yield "-", name, "not installed", *"---"
            continue
        for shape in shapes.ORDINARY:
            for megabytes in PEER_MEGABYTES:
                case = shape.of_size(megabytes * min(bench.scale, 1))
                theirs = process.with_memory_cap([binary, *words, *case.inputs], MEMORY_CAP)
                ours = process.with_memory_cap(bench.pleach(case).command, MEMORY_CAP)
                entrants = [Entrant(theirs, case), Entrant(ours, case, is_pleach=True)]
                peer, pleach = bench.race(entrants, verdicts.by_content)
                costs = str(peer), peak(peer.peak_bytes)
                yield label(shape, case), name, *costs, str(pleach), pleach.over(peer)
                if not peer.is_finished:
                    break


# The peers come last: judging their results takes memory, which later peaks would include.
PARTS = {it.__name__: it for it in (large, scaling, extremes, threads, refusal, real, peers)}
