"""Reconciles a collection on Spark: each partition runs `pleach batch` on its shards.

The trees and the output folder must be at the same paths on every executor. The exit code is that
of `pleach batch`, and flags after `--` go to every shard.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from pyspark import SparkContext, SparkFiles


@dataclass(frozen=True)
class Job:
    """What the executors need to know."""

    program: str
    arguments: list[str]
    shards: int

    def merge(self, shards: Iterable[int]) -> Iterator[bytes]:
        """Merges the shards of one partition, and gives the report of each."""
        for shard in shards:
            command = [SparkFiles.get(self.program), "batch", *self.arguments]
            with tempfile.TemporaryDirectory() as folder:
                report = Path(folder, "report.jsonl")
                command += ["--shard", f"{shard}/{self.shards}", "--report", str(report), "--quiet"]
                done = subprocess.run(command, stderr=subprocess.PIPE, check=False)
                # Conflicts and bad files are in the report. Without one the run broke off, and
                # Spark's next attempt takes it up where it stopped.
                if not report.exists():
                    cause = done.stderr.decode(errors="replace")
                    raise RuntimeError(f"shard {shard} ended with code {done.returncode}: {cause}")
                yield report.read_bytes()


def combine(pleach: Path, reports: list[bytes], destinations: list[Path]) -> int:
    """Makes one report of the shards', and gives the exit code of the whole."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.jsonl") for number in range(len(reports))]
        for file, report in zip(files, reports, strict=True):
            file.write_bytes(report)
        flags = [f"--report={destination}" for destination in destinations]
        command = [str(pleach), "batch", *flags, "--combine", *map(str, files)]
        return subprocess.run(command, check=False).returncode


def main(words: list[str]) -> int:
    split = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="+", type=Path, help="the base, then the sides")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--report", type=Path, action="append", default=[])
    parser.add_argument("--shards", type=int, help="default: one for each core of the cluster")
    parser.add_argument("--pleach", default="pleach", help="the program to send to the executors")
    options = parser.parse_args(words[:split])
    if options.shards is not None and options.shards < 1:
        parser.error("--shards must be at least 1")
    found = shutil.which(options.pleach)
    if found is None:
        parser.error(f"{options.pleach} was not found; give its path with --pleach")
    pleach = Path(found).absolute()

    with SparkContext(appName="pleach batch") as spark:
        spark.addFile(str(pleach))
        arguments = [str(tree.absolute()) for tree in options.trees]
        arguments += [f"--output={options.output.absolute()}", *words[split + 1 :]]
        arguments += [f"--jobs={spark.getConf().get('spark.task.cpus', '1')}"]
        job = Job(pleach.name, arguments, options.shards or spark.defaultParallelism)
        shards = spark.parallelize(range(1, job.shards + 1), job.shards)
        reports = shards.mapPartitions(job.merge).collect()
    return combine(pleach, reports, options.report)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
