"""Measures how much longer `optimize` takes with `--duals` and with `--proof`, on one thread."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import ILP2BP, markdown_table, read_manifest

RUNS = 3


def seconds_to_prove(file: Path, options: list[str], timeout: float) -> float:
    """Returns the best time of the whole process, or infinity if it does not prove the optimum."""
    common = ["--json", "--engine=builtin", "--threads=1", f"--timeout={timeout}"]
    times = []
    for _ in range(RUNS):
        with tempfile.TemporaryDirectory() as work:
            start = time.perf_counter()
            done = subprocess.run(
                [ILP2BP, "optimize", file, *common, *options], capture_output=True, cwd=work
            )
            times.append(time.perf_counter() - start)
        if done.returncode != 0:
            return float("inf")
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=5)
    arguments = parser.parse_args()
    ratios: dict[str, list[float]] = {"--duals": [], "--proof=optimum.vipr": []}
    for entry in read_manifest(arguments.folder):
        file = arguments.folder.resolve() / entry["file"]
        plain = seconds_to_prove(file, [], arguments.timeout)
        if plain < arguments.timeout:
            for option, own in ratios.items():
                own.append(seconds_to_prove(file, [option], arguments.timeout) / plain)
            print(
                entry["file"], f"{plain:.3f}", *(f"{own[-1]:.2f}" for own in ratios.values()), file=sys.stderr
            )
    table = [
        [f"`{option}`", str(len(own)), f"{statistics.median(own):.2f}", f"{max(own):.2f}"]
        for option, own in ratios.items()
    ]
    print(markdown_table(["Option", "Models", "Time over the plain run's, median", "Maximum"], table))


if __name__ == "__main__":
    main()
