"""Times market split models on one and two threads, and the parts of an infeasible one against the whole."""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from common import check, ilp2bp, markdown_table, read_manifest

# With such large coefficients there is almost surely no solution, so that all of the work must be done.
ROWS, RANGE, PARTS = 8, 300, 16


def seconds_for(file: Path, expected: str, threads: int, limit: int) -> float | None:
    [result] = check([file], ["--engine", "builtin", "--threads", str(threads), "--timeout", str(limit)])
    print(file.name, threads, result["verdict"], result["seconds"], file=sys.stderr)
    if result["verdict"] not in (expected, "unknown"):
        raise SystemExit(f"{file}: expected {expected}")
    return None if result["verdict"] == "unknown" else float(result["seconds"])


def infeasible_model() -> str:
    rng, names = random.Random(1), [f"x{index}" for index in range(10 * (ROWS - 1))]
    rows = [[rng.randrange(RANGE) for _ in names] for _ in range(ROWS)]
    sums = (" + ".join(map("{} {}".format, row, names)) + f" = {sum(row) // 2}" for row in rows)
    return "\n".join(["Minimize", "Subject To", *sums, "Binary", *names, "End", ""])


def parts_against_whole(limit: int) -> str:
    with tempfile.TemporaryDirectory() as work:
        model, folder = Path(work) / "whole.lp", Path(work) / "parts"
        model.write_text(infeasible_model())
        ilp2bp("split", model, "--parts", str(PARTS), "-o", folder)
        times = [
            seconds_for(file, "infeasible", 1, limit) for file in [model, *sorted(folder.glob("part-*"))]
        ]
    if None in times:
        return "The whole or a part was not decided."
    whole, *parts = (time for time in times if time is not None)
    return (
        f"The whole takes {whole:.1f} s. Its {PARTS} parts take {sum(parts) / whole:.2f} times that together,"
        f" and each from {min(parts) / whole:.3f} to {max(parts) / whole:.3f} times."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=int, default=60)
    arguments, table = parser.parse_args(), []
    for entry in read_manifest(arguments.folder):
        file = arguments.folder / entry["file"]
        times = [seconds_for(file, entry["expected"], threads, arguments.timeout) for threads in (1, 2)]
        table.append(
            [file.name, *(f"> {arguments.timeout}" if time is None else f"{time:.1f}" for time in times)]
        )
    print(markdown_table(["Model", "One thread", "Two threads"], table))
    print(parts_against_whole(arguments.timeout))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
