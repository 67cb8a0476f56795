"""Runs a whole command, and measures it."""
import json
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

EMFIT = "artifacts/peers/emfit/emfit"


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    def __str__(self):
        return f"{self.seconds:.2f} ({self.megabytes:.0f})"

    @property
    def report(self):
        return json.loads(self.output)

    @property
    def lines(self):
        return [line.split() for line in self.output.splitlines()]


def run_once(words):
    command = [str(word) for word in words]

    # A child's peak memory counts that of the process that started it, so GNU time stands between the two.
    with tempfile.NamedTemporaryFile("r") as usage:
        measured = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={usage.name}", *command]
        began = time.perf_counter()
        finished = subprocess.run(measured, capture_output=True, text=True)
        seconds = time.perf_counter() - began
        kilobytes = int(usage.read())

    if not finished.stdout:
        raise SystemExit(f"{' '.join(command)} printed nothing:\n{finished.stderr}")
    return Run(seconds, kilobytes / 1024, finished.stdout)


def run(command, repeats=1):
    """The quickest of some runs, since whatever else the machine does can only slow one."""
    return min((run_once(command) for _ in range(repeats)), key=lambda one: one.seconds)


def emfit(*arguments, repeats=3):
    return run([EMFIT, *arguments, "--json"], repeats)


def is_wanted(title, words):
    return not words or any(word in title for word in words)


def print_row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def print_header(*cells):
    print_row(*cells)
    print("|" + "---|" * len(cells), flush=True)


def write(folder, **columns):
    def cell(value):
        return value if isinstance(value, str) else "" if math.isnan(value) else f"{value:.6g}"

    path = f"{folder}/table.csv"
    with open(path, "w") as file:
        print(*columns, sep=",", file=file)
        for row in zip(*columns.values()):
            print(*map(cell, row), sep=",", file=file)
    return path


def in_r(package, path, call, repeats=3):
    script = f'suppressMessages(library({package})); x <- read.csv("{path}", na.strings = ""); print({call})'
    return f"Rscript with {package}", run(["Rscript", "-e", script], repeats)


def beside_amelia(folder, path, repeats=3):
    runs = (emfit("impute", path, "--out", f"{folder}/{k}", repeats=1) for k in range(repeats))
    theirs = in_r("Amelia", path, f'write.amelia(amelia(x, m = 5, p2s = 0), file.stem = "{folder}/theirs")', repeats)
    return min(runs, key=lambda one: one.seconds), theirs


def print_ratios(jobs):
    """Each job takes a scratch folder, and gives our run and a peer's name and run."""
    print_header("Job", "Ours, s (MB)", "Beside, s (MB)", "Ratio")
    for title, job in jobs.items():
        if is_wanted(title, sys.argv[1:]):
            with tempfile.TemporaryDirectory() as scratch:
                ours, (peer, theirs) = job(scratch)
            print_row(title, f"{ours}", f"{peer} {theirs}", f"{ours.seconds / theirs.seconds:.2f}")
