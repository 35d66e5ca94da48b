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
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from bench_solvers import US
from common import ILP2BP, markdown_table, read_manifest

# Published optima are rounded, and floating-point solvers round too.
TOLERANCE = 1e-5
# Added to each time in a ratio, so that models that take no time do not decide it.
SHIFT = 0.1
LOGGED_INCUMBENT = re.compile(r": best (-?[0-9][0-9./]*), bound")


@dataclass
class Answer:
    # This is `None` unless the optimum was proved in time.
    optimum: float | None
    seconds: float
    # Each solution that was better than those before it gives its time and its objective.
    incumbents: list[tuple[float, float]] = field(default_factory=list)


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
    incumbents = []
    start = time.perf_counter()
    solver.cbMipImprovingSolution.subscribe(
        lambda event: incumbents.append(
            (time.perf_counter() - start, event.data_out.objective_function_value)
        )
    )
    solver.readModel(file)
    solver.run()
    is_proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(solver.getObjectiveValue() if is_proved else None, time.perf_counter() - start, incumbents)


def scip(file: str, seconds: float) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams({"limits/time": seconds, "lp/threads": 1})
    incumbents = []
    start = time.perf_counter()

    def note_incumbent(model: Any, _event: Any) -> None:
        incumbents.append((time.perf_counter() - start, model.getSolObjVal(model.getBestSol())))

    solver.readProblem(file)
    solver.attachEventHandlerCallback(note_incumbent, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    solver.optimize()
    optimum = solver.getObjVal() if solver.getStatus() == "optimal" else None
    return Answer(optimum, time.perf_counter() - start, incumbents)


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
    return Answer(float(Fraction(optimum[1])) if optimum else None, spent)


PEERS = {"HiGHS": highs, "SCIP": scip, "QSopt_ex": qsopt_ex}


def readable_by_peers(file: Path, work: Path) -> Path:
    """They take a square bracket in an LP file's names for the start of a quadratic term."""
    if ".lp" not in file.suffixes:
        return file
    (work / "model.lp").write_bytes(unpacked(file).replace(b"[", b"(").replace(b"]", b")"))
    return work / "model.lp"


def ours(file: Path, seconds: float) -> Answer:
    """The whole process counts, and a solution counts from the moment at which the log shows it."""
    options = ["--json", "--verbose", "--engine=builtin", "--threads=1", f"--timeout={seconds}"]
    incumbents = []
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        command = [ILP2BP, "optimize", *options, "--", str(file)]
        with subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE, text=True) as process:
            for line in process.stderr or []:
                if "panicked" in line:
                    raise SystemExit(f"ilp2bp failed on {file}: {line}")
                if logged := LOGGED_INCUMBENT.search(line):
                    incumbents.append((time.perf_counter() - start, float(Fraction(logged[1]))))
        spent = time.perf_counter() - start
        output.seek(0)
        result = json.load(output)
    optimum = float(Fraction(result["objective"])) if result["verdict"] == "optimal" else None
    return Answer(optimum, spent, incumbents)


def by_peer(solver: str, file: Path, seconds: float) -> Answer:
    command = [sys.executable, __file__, f"--timeout={seconds}", f"--peer={solver}"]
    try:
        with tempfile.TemporaryDirectory() as work:
            command.append(str(readable_by_peers(file, Path(work))))
            output = subprocess.check_output(command, text=True, timeout=2 * seconds + 10)
    except subprocess.SubprocessError:
        return Answer(None, seconds)
    return Answer(**json.loads(output.splitlines()[-1]))


def run(solver: str, file: Path, seconds: float) -> Answer:
    """Whatever comes after the time limit does not count."""
    answer = ours(file, seconds) if solver == US else by_peer(solver, file, seconds)
    if answer.optimum is not None:
        answer.incumbents.append((answer.seconds, answer.optimum))
    in_time = [(moment, objective) for moment, objective in answer.incumbents if moment <= seconds]
    return Answer(answer.optimum if answer.seconds <= seconds else None, answer.seconds, in_time)


def best_of(runs: int, solver: str, file: Path, seconds: float) -> Answer:
    """A run that proves nothing is not repeated."""
    first = run(solver, file, seconds)
    if first.optimum is None:
        return first
    answers = [first, *(run(solver, file, seconds) for _ in range(runs - 1))]
    return min(answers, key=lambda answer: answer.seconds)


def primal_gap(objective: float, best_known: float) -> float:
    if math.isclose(objective, best_known, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        return 0
    return min(1, abs(objective - best_known) / max(abs(objective), abs(best_known)))


def primal_integral(answer: Answer, best_known: float, seconds: float) -> float:
    """Integrates the primal gap (Berthold, 2013), which is 1 until there is a solution."""
    integral = 0.0
    since = 0.0
    gap = 1.0
    for moment, objective in answer.incumbents:
        integral += gap * (moment - since)
        since = moment
        gap = primal_gap(objective, best_known)
    return integral + gap * (seconds - since)


def time_ratio(pairs: list[tuple[float, float]]) -> str:
    ratio = statistics.geometric_mean([(own + SHIFT) / (other + SHIFT) for own, other in pairs] or [1])
    return f"{ratio:.2f} on {len(pairs)}"


def about_optima(pairs: list[tuple[Answer, Answer]], listed: list[float]) -> list[str]:
    """Each pair is our answer and a solver's. A model that we miss is infinitely slow in the median."""
    proved = [(own, other) for own, other in pairs if other.optimum is not None]
    unlike = sum(
        other.optimum is not None and primal_gap(other.optimum, known) > 0
        for (_, other), known in zip(pairs, listed, strict=True)
    )
    both = [(own.seconds, other.seconds) for own, other in proved if own.optimum is not None]
    ratios = [math.inf if own.optimum is None else own.seconds / other.seconds for own, other in proved]
    return [str(len(proved)), str(unlike), time_ratio(both), f"{statistics.median(ratios or [math.nan]):.2f}"]


def about_solutions(pairs: list[tuple[Answer, Answer]], listed: list[float], seconds: float) -> list[str]:
    solved = [(own, other) for own, other in pairs if other.incumbents]
    firsts = [(own.incumbents[0][0], other.incumbents[0][0]) for own, other in solved if own.incumbents]
    own_integral, integral = (
        statistics.mean(
            primal_integral(answer, known, seconds) for answer, known in zip(answers, listed, strict=True)
        )
        for answers in zip(*pairs, strict=True)
    )
    return [str(len(solved)), time_ratio(firsts), f"{integral:.3f} s", f"{own_integral / integral:.2f}"]


def print_tables(rows: list[dict[str, Answer]], listed: list[float], seconds: float) -> None:
    pairs = {solver: [(row[US], row[solver]) for row in rows] for solver in rows[0]}
    print(f"{len(rows)} models, {seconds:g} s\n")
    header = ["Solver", "Proved", "Unlike the manifest", "Our time over its, where both prove", "Median"]
    print(markdown_table(header, [[solver, *about_optima(own, listed)] for solver, own in pairs.items()]))
    header = [
        "Solver",
        "With a solution",
        "Our time to the first over its, where both have one",
        "Mean primal integral",
        "Ours over its",
    ]
    table = [[solver, *about_solutions(own, listed, seconds)] for solver, own in pairs.items()]
    print("\n" + markdown_table(header, table))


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
        print(json.dumps(asdict(PEERS[arguments.peer](str(arguments.folder), arguments.timeout))))
        return

    solvers = [US, *arguments.against]

    def measure(entry: dict[str, str]) -> dict[str, Answer]:
        answers = {
            solver: best_of(arguments.runs, solver, arguments.folder / entry["file"], arguments.timeout)
            for solver in solvers
        }
        print(json.dumps([entry["file"], entry["optimum"], answers], default=asdict), file=sys.stderr)
        return answers

    entries = [entry for entry in read_manifest(arguments.folder) if entry.get("optimum")]
    rows = list(ThreadPoolExecutor(arguments.jobs).map(measure, entries))
    print_tables(rows, [float(Fraction(entry["optimum"])) for entry in entries], arguments.timeout)


if __name__ == "__main__":
    main()
