"""Gives small random models to checkers, and compares their verdicts with brute force."""

import argparse
import itertools
import random
import tempfile
from pathlib import Path

from common import check

ENCODINGS = "flat,binary,unary"


def write_model(chance: random.Random, file: Path) -> bool:
    """Returns whether it is feasible."""
    tops = [chance.randint(1, 3) for _ in range(chance.randint(1, 3))]
    rows = [
        ([chance.randint(-4, 4) for _ in tops], chance.randint(-3, 5)) for _ in range(chance.randint(1, 2))
    ]
    relations = [chance.choice(["=", "=", "<="]) for _ in rows]
    sums = [" ".join(f"{factor:+} x{column}" for column, factor in enumerate(terms)) for terms, _ in rows]
    lines = [f"{left} {relation} {row[1]}" for left, relation, row in zip(sums, relations, rows, strict=True)]
    lines += [f"x{column} <= {top}" for column, top in enumerate(tops)]
    file.write_text("\n".join(lines) + "\n")

    def holds(point: tuple[int, ...]) -> bool:
        excesses = [sum(a * x for a, x in zip(terms, point, strict=True)) - side for terms, side in rows]
        return all(e == 0 or (e < 0 and r == "<=") for e, r in zip(excesses, relations, strict=True))

    return any(map(holds, itertools.product(*(range(top + 1) for top in tops))))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engines", nargs="+")
    parser.add_argument("--models", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--encodings", default=ENCODINGS, help="they take turns; concurrent may be among them"
    )
    parser.add_argument("--timeout", default="20")
    arguments = parser.parse_args()
    chance = random.Random(arguments.seed)
    encodings = arguments.encodings.split(",")
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder) / f"{number}.txt" for number in range(arguments.models)]
        expected = {str(file): "feasible" if write_model(chance, file) else "infeasible" for file in files}
        for engine in arguments.engines:
            results = []
            for index, encoding in enumerate(encodings):
                options = ["--engine", engine, "--encoding", encoding, "--no-presolve"]
                options += ["--timeout", arguments.timeout]
                results += check(files[index :: len(encodings)], options)
            right = sum(result["verdict"] == expected[result["file"]] for result in results)
            unknown = sum(result["verdict"] == "unknown" and not result.get("error") for result in results)
            wrong = len(files) - right - unknown
            print(f"{engine}: {right} right, {unknown} unknown, {wrong} wrong")
            failures += wrong
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
