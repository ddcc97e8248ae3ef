"""Runs the job in Spark's local mode, and compares it with one `pleach batch`."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

JOB = Path(__file__).with_name("reconcile.py").absolute()
PLEACH = os.environ["PLEACH"]
TREES = ["base", "ours", "theirs"]


def write_collection(folder: Path) -> None:
    """Documents that both sides edit, a third of them renamed, and one file of each hard sort."""
    files: dict[str, str] = {}
    for number in range(90):
        text = "".join(f"  <line>word{number}-{line}</line>\n" for line in range(9))
        text = f"<part>\n{text}</part>\n"
        name = f"shelf{number % 4}/{number}.xml"
        new_name = f"moved/m{number}.xml" if number % 3 == 0 else name
        files[f"base/{name}"] = text
        files[f"ours/{new_name}"] = text.replace("-1<", "-first<")
        files[f"theirs/{name}"] = text.replace("-7<", "-last<")
    for tree in TREES:
        files[f"{tree}/clash.xml"] = f"<by>{tree}</by>\n"
        files[f"{tree}/logo.png"] = f"\0{tree}"
        files[f"{tree}/bad.xml"] = "<open>" if tree == "ours" else "<closed/>"
        files[f"{tree}/left out.log"] = tree
    files |= {"ours/spot": "a file", "theirs/spot/inner": "in a folder"}
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def contents(root: Path) -> dict[Path, bytes]:
    files = (file for file in root.rglob("*") if ".pleach-batch" not in file.parts)
    return {file.relative_to(root): file.read_bytes() for file in files if file.is_file()}


class Reconcile(unittest.TestCase):
    def test_spark_gives_what_one_run_gives(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        write_collection(folder)
        trees = [str(folder / tree) for tree in TREES]
        flags = ["--exclude", "*.log"]

        one = [PLEACH, "batch", *trees, "-o", "one", "--report", "one.json", "--quiet", *flags]
        spark = ["spark-submit", "--master", "local[2]", "--conf", "spark.ui.enabled=false"]
        spark += [str(JOB), *trees, "-o", "spark", "--report", "spark.json", "--shards", "5"]
        spark += ["--pleach", PLEACH, "--", *flags]
        for command in (one, spark):
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            self.assertEqual(done.returncode, 2, done.stdout + done.stderr)

        self.assertEqual(contents(folder / "spark"), contents(folder / "one"))
        report = json.loads((folder / "spark.json").read_text())
        self.assertEqual(report, json.loads((folder / "one.json").read_text()))
        counts = [report["summary"][name] for name in ("files", "renamed", "conflicted", "failed")]
        self.assertEqual(counts, [95, 30, 3, 1])


if __name__ == "__main__":
    unittest.main()
