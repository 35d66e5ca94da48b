"""Runs `optimize` and its peers on the models of a manifest folder that have an `optimum`."""

import argparse
import math
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

from bench_solvers import US, run_peer
from common import Model, check, ilp2bp, markdown_table, read_manifest
from peers import OPTIMISING

# Published optima are rounded, and floating-point solvers round too.
TOLERANCE = 1e-6


def measure(file: Path, optimum: Fraction, timeout: float) -> dict[str, str]:
    """For each solver: proved, found (the optimum, without a proof), wrong or unknown."""
    with tempfile.TemporaryDirectory() as folder:
        stem = Path(folder) / "model"
        ilp2bp("convert", file, "--to", "lp", "--keep-objective", "-o", f"{stem}.lp")
        model = Model.from_converted_lp(Path(f"{stem}.lp").read_text(encoding="utf-8"))
        start = time.perf_counter()
        options = ["--engine", "builtin", "--timeout", str(timeout), "--threads", "1"]
        [ours] = check([file], options, "optimize")
        point = [int(value) for value in (ours["solution"] or {}).values()]
        answers = {US: (ours["verdict"], point, time.perf_counter() - start)}
        answers |= {peer: run_peer(peer, stem, timeout, 1) for peer in OPTIMISING}

    def judge(verdict: str, point: list[int], seconds: float) -> str:
        is_best = model.is_solved_by(point) and (
            math.isclose(model.objective_at(point), optimum, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        )
        if verdict in ("infeasible", "unbounded") or (verdict == "optimal" and not is_best):
            return "wrong"
        return (
            "unknown" if not is_best else "proved" if verdict == "optimal" and seconds <= timeout else "found"
        )

    outcomes = {solver: judge(*answer) for solver, answer in answers.items()}
    print(file.name, *(f"{who} {it} {answers[who][2]:.2f}" for who, it in outcomes.items()), file=sys.stderr)
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1, help="models that are run side by side")
    arguments = parser.parse_args()

    def run(entry: dict[str, str]) -> dict[str, str]:
        return measure(arguments.folder / entry["file"], Fraction(entry["optimum"]), arguments.timeout)

    entries = [entry for entry in read_manifest(arguments.folder) if entry.get("optimum")]
    rows = list(ThreadPoolExecutor(arguments.jobs).map(run, entries))
    table = [
        [solver, *(str([row[solver] for row in rows].count(kind)) for kind in ("proved", "found", "wrong"))]
        for solver in [US, *OPTIMISING]
    ]
    together = sum(any(row[peer] == "proved" for peer in OPTIMISING) for row in rows)
    print(f"{len(rows)} models, {arguments.timeout:g} s\n")
    header = ["Solver", "Proved", "Found, not proved", "Wrong"]
    print(markdown_table(header, [*table, ["best peer per model", str(together), "", ""]]))
    return 1 if any(row[US] == "wrong" for row in rows) else 0


if __name__ == "__main__":
    raise SystemExit(main())
