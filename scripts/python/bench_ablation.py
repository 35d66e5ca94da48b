"""Leaves out one method or pass at a time, and counts the models that are then no longer decided."""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import ILP2BP, markdown_table

# The names that `ILP2BP_WITHOUT` takes, by the `decided_by` of the models that they can have decided.
PARTS = {
    "builtin-branch": "BranchAndCut Slicing LatticeBranching",
    "branch": "cliques dominance zero-half implications symmetry repair",
    "builtin-sat": "Sat Cores",
    "builtin-enumeration": "Enumeration PrunedEnumeration Centre FewColumns",
    "builtin-learning": "Learning",
    "builtin-local": "Local",
    "builtin-automaton": "Automaton",
    "presolve": "Congruences parity paths lattice",
}
# These passes matter on the way to a checker, where no engine makes up for them.
FOR_PROGRAMS = "relaxation closing dive bounds shaving"
SUFFIXES = {".lp", ".mps", ".opb", ".smt2", ".txt", ".dat", ".gz", ".xz", ".bz2"}
# A model counts as slowed if it takes so many times as long, and a tenth of a second more.
SLOWER = 3


@dataclass(frozen=True)
class Job:
    command: str
    engine: str
    file: Path


@dataclass
class Outcome:
    decided_by: str | None
    seconds: float


def run(job: Job, without: str, timeout: float) -> Outcome:
    options = ["--json", "--threads=1", f"--engine={job.engine}", f"--timeout={timeout}"]
    environment = os.environ | {"ILP2BP_WITHOUT": without}
    done = subprocess.run([ILP2BP, job.command, job.file, *options], capture_output=True, env=environment)
    result = json.loads(done.stdout)
    return Outcome(result["decided_by"] if done.returncode == 0 else None, result["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("--check", "--optimize", "--programs"):
        parser.add_argument(option, type=Path, nargs="*", default=[], metavar="FOLDER")
    parser.add_argument("--timeout", type=float, default=5)
    parser.add_argument("--jobs", type=int, default=1, help="models that are run side by side")
    arguments = parser.parse_args()
    kinds = [
        ("check", "builtin", arguments.check),
        ("optimize", "builtin", arguments.optimize),
        ("check", "abc", arguments.programs),
    ]
    jobs = [
        Job(command, engine, file)
        for command, engine, folders in kinds
        for folder in folders
        for file in sorted(folder.rglob("*"))
        if file.suffix in SUFFIXES
    ]

    def run_all(jobs: list[Job], without: str) -> dict[Job, Outcome]:
        outcomes = ThreadPoolExecutor(arguments.jobs).map(
            lambda job: run(job, without, arguments.timeout), jobs
        )
        return dict(zip(jobs, outcomes, strict=True))

    # A model near the limit would be lost by chance.
    base = {
        job: own
        for job, own in run_all(jobs, "").items()
        if own.decided_by and own.seconds < 0.6 * arguments.timeout
    }
    table = []
    for decider, names in [*PARTS.items(), ("", FOR_PROGRAMS)]:
        at_stake = [
            job
            for job, own in base.items()
            if decider in str(own.decided_by) and (job.engine == "abc") != bool(decider)
        ]
        for name in names.split():
            others = (
                [job for job in base if job.engine != "abc"] if name in ("parity", "lattice") else at_stake
            )
            after = run_all(others, name)
            lost = [job for job in after if not after[job].decided_by]
            slowed = [
                job
                for job in after
                if after[job].decided_by and after[job].seconds > SLOWER * base[job].seconds + 0.1
            ]
            print(
                name,
                "loses",
                *(job.file.name for job in lost),
                "; slows",
                *(job.file.name for job in slowed),
                file=sys.stderr,
            )
            table.append([f"`{name}`", str(len(lost)), str(len(slowed))])
    print(f"{len(base)} of {len(jobs)} runs are decided well within {arguments.timeout:g} s\n")
    print(markdown_table(["Without", "Lost", "Slowed"], table))


if __name__ == "__main__":
    main()
