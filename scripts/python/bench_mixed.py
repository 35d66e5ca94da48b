"""Runs `optimize` and other solvers, each on one thread, on the files of a manifest folder."""

import argparse
import gzip
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

from bench_solvers import US
from common import check, markdown_table, read_manifest

# The optimum if it was proved, and the seconds.
Answer = tuple[float | None, float]
# Published optima are rounded, and floating-point solvers round too.
TOLERANCE = 1e-5
# Added to each time in a ratio, so that models that take no time do not decide it.
SHIFT = 0.1


def unpacked(file: Path) -> bytes:
    return gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()


def highs(file: str, seconds: float) -> Answer:
    import highspy

    solver = highspy.Highs()
    for option, value in [
        ("output_flag", False),
        ("time_limit", seconds),
        ("threads", 1),
        ("mip_rel_gap", 0.0),
    ]:
        solver.setOptionValue(option, value)
    start = time.perf_counter()
    solver.readModel(file)
    solver.run()
    is_proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if is_proved else None, time.perf_counter() - start


def scip(file: str, seconds: float) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/time": seconds, "lp/threads": 1})
    start = time.perf_counter()
    solver.readProblem(file)
    solver.optimize()
    return solver.getObjVal() if solver.getStatus() == "optimal" else None, time.perf_counter() - start


def qsopt_ex(file: str, seconds: float) -> Answer:
    """The exact peer, for linear programs in MPS. As for us, its whole process counts."""
    with tempfile.TemporaryDirectory() as work:
        model, solution = Path(work, "model.mps"), Path(work, "exact.sol")
        model.write_bytes(unpacked(Path(file)))
        start = time.perf_counter()
        subprocess.run(["esolver", "-R", str(math.ceil(seconds)), "-O", solution, model], capture_output=True)
        spent = time.perf_counter() - start
        text = solution.read_text() if solution.exists() else ""
    optimum = re.search(r"status OPTIMAL\s+Value = (\S+)", text)
    return float(Fraction(optimum[1])) if optimum else None, spent


PEERS = {"HiGHS": highs, "SCIP": scip, "QSopt_ex": qsopt_ex}


def readable_by_peers(file: Path, work: Path) -> Path:
    """They take a square bracket in an LP file's names for the start of a quadratic term."""
    if ".lp" not in file.suffixes:
        return file
    (work / "model.lp").write_bytes(unpacked(file).replace(b"[", b"(").replace(b"]", b")"))
    return work / "model.lp"


def run(solver: str, file: Path, seconds: float) -> Answer:
    if solver == US:
        start = time.perf_counter()
        [ours] = check([file], ["--engine=builtin", "--threads=1", f"--timeout={seconds}"], "optimize")
        spent = time.perf_counter() - start
        is_proved = ours["verdict"] == "optimal" and spent <= seconds
        return float(Fraction(ours["objective"])) if is_proved else None, spent
    command = [sys.executable, __file__, f"--timeout={seconds}", f"--peer={solver}"]
    try:
        with tempfile.TemporaryDirectory() as work:
            command.append(str(readable_by_peers(file, Path(work))))
            output = subprocess.check_output(command, text=True, timeout=2 * seconds + 10)
    except subprocess.SubprocessError:
        return None, seconds
    value, spent = json.loads(output.splitlines()[-1])
    return value if spent <= seconds else None, spent


def best_of(runs: int, solver: str, file: Path, seconds: float) -> Answer:
    """A run that proves nothing is not repeated."""
    first = run(solver, file, seconds)
    if first[0] is None:
        return first
    return first[0], min([first[1], *(run(solver, file, seconds)[1] for _ in range(runs - 1))])


def median_ratio(rows: list[dict[str, Answer]], peer: str) -> float:
    """Over the models that the peer proves. One that we miss counts as infinitely slow."""
    proved = [row for row in rows if row[peer][0] is not None]
    ratios = [math.inf if row[US][0] is None else row[US][1] / row[peer][1] for row in proved]
    return statistics.median(ratios or [math.nan])


def main() -> None:
    # An exact optimum can have more digits than Python reads unasked.
    sys.set_int_max_str_digits(0)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=5)
    parser.add_argument("--jobs", type=int, default=1, help="models that are run side by side")
    parser.add_argument("--runs", type=int, default=1, help="the best of so many times counts")
    parser.add_argument("--against", nargs="+", choices=PEERS, default=["HiGHS", "SCIP"])
    parser.add_argument("--peer", choices=PEERS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.peer:
        print(json.dumps(PEERS[arguments.peer](str(arguments.folder), arguments.timeout)))
        return

    solvers = [US, *arguments.against]

    def measure(entry: dict[str, str]) -> dict[str, Answer]:
        answers = {
            solver: best_of(arguments.runs, solver, arguments.folder / entry["file"], arguments.timeout)
            for solver in solvers
        }
        print(entry["file"], entry["optimum"], answers, file=sys.stderr)
        return answers

    entries = [entry for entry in read_manifest(arguments.folder) if entry.get("optimum")]
    rows, table = list(ThreadPoolExecutor(arguments.jobs).map(measure, entries)), []
    for solver in solvers:
        values = [
            (row[solver][0], float(Fraction(entry["optimum"])))
            for row, entry in zip(rows, entries, strict=True)
        ]
        matches = [
            math.isclose(own, listed, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
            for own, listed in values
            if own is not None
        ]
        both = [row for row in rows if row[solver][0] is not None and row[US][0] is not None]
        ratio = statistics.geometric_mean(
            [(row[US][1] + SHIFT) / (row[solver][1] + SHIFT) for row in both] or [1]
        )
        ratios = [f"{ratio:.2f} on {len(both)}", f"{median_ratio(rows, solver):.2f}"]
        table.append([solver, str(len(matches)), str(matches.count(False)), *ratios])
    print(f"{len(rows)} models, {arguments.timeout:g} s\n")
    header = ["Solver", "Proved", "Unlike the manifest", "Our time over its, where both prove", "Median"]
    print(markdown_table(header, table))


if __name__ == "__main__":
    main()
