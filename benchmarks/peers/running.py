"""Runs a whole command, and measures it."""
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass

EMFIT = "artifacts/peers/emfit/emfit"


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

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
