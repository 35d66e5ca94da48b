"""Runs ilp2bp and its peers on a manifest folder, and gives a table and a cactus plot."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

from common import Model, check, ilp2bp, markdown_table, read_manifest
from peers import CAPPED, PEERS, Answer

US = "ilp2bp"
HARD_FROM_SECONDS = 0.1
GRACE_SECONDS = 3


@dataclass
class Result:
    outcome: str
    seconds: float


Results = dict[str, dict[str, Result]]


def run_peer(peer: str, stem: Path, timeout: float, threads: int) -> Answer:
    command = [sys.executable, str(Path(__file__).with_name("peers.py")), peer, str(stem)]
    try:
        run = subprocess.run(
            [*command, str(timeout), str(threads)], capture_output=True, timeout=timeout + GRACE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return "unknown", [], timeout
    if run.returncode != 0:
        print(f"{peer} failed: {run.stderr.decode().strip()[-200:]}", file=sys.stderr)
        return "unknown", [], timeout
    verdict, point, seconds = json.loads(run.stdout.splitlines()[-1])
    return verdict, point, seconds


def run_us(file: Path, timeout: float, threads: int) -> Answer:
    """Our time is that of the whole process, start-up included."""
    start = time.perf_counter()
    [result] = check([file], ["--engine", "builtin", "--timeout", str(timeout), "--threads", str(threads)])
    spent = time.perf_counter() - start
    return result["verdict"], [int(value) for value in (result["solution"] or {}).values()], spent


def measure(file: Path, expected: str, timeout: float, threads: int) -> dict[str, Result]:
    with tempfile.TemporaryDirectory() as folder:
        stem = Path(folder) / "model"
        for target in ("lp", "smt2"):
            ilp2bp("convert", file, "--to", target, "-o", f"{stem}.{target}")
        model = Model.from_converted_lp(Path(f"{stem}.lp").read_text(encoding="utf-8"))
        answers = {US: run_us(file, timeout, threads)}
        answers |= {peer: run_peer(peer, stem, timeout, threads) for peer in PEERS}

    # Within the finite domains that we gave it, a peer may be right to find no solution.
    is_open = any(None in ends for ends in model.bounds.values())
    for peer in CAPPED:
        if is_open and expected == "feasible" and answers[peer][0] == "infeasible":
            answers[peer] = ("unknown", [], timeout)

    def judge(verdict: str, point: list[int], seconds: float) -> Result:
        if verdict == "unknown" or seconds > timeout:
            return Result("unknown", timeout)
        is_right = verdict == expected and (verdict == "infeasible" or model.is_solved_by(point))
        return Result("right" if is_right else "wrong", seconds)

    return {solver: judge(*answer) for solver, answer in answers.items()}


def best_peer(row: dict[str, Result]) -> tuple[float, str] | None:
    return min(((row[peer].seconds, peer) for peer in PEERS if row[peer].outcome == "right"), default=None)


def report(results: Results, timeout: float) -> str:
    def counts(solver: str) -> list[str]:
        outcomes = [row[solver].outcome for row in results.values()]
        return [solver, *(str(outcomes.count(outcome)) for outcome in ("right", "wrong", "unknown"))]

    solved = {name: best for name, row in results.items() if (best := best_peer(row))}
    table = [*map(counts, [US, *PEERS]), ["best peer per model", str(len(solved)), "", ""]]
    parts = [markdown_table(["Solver", "Right", "Wrong", "Unknown"], table)]
    ratios = {
        name: seconds / (results[name][US].seconds if results[name][US].outcome == "right" else timeout)
        for name, (seconds, _) in solved.items()
    }
    hard = [ratio for name, ratio in ratios.items() if solved[name][0] > HARD_FROM_SECONDS]
    if hard:
        parts.append(
            f"On the {len(hard)} models that the best peer decides in over {HARD_FROM_SECONDS} s, "
            f"{US} is {statistics.geometric_mean(hard):.1f} times as fast (geometric mean)."
        )
    losses = sorted((ratio, name) for name, ratio in ratios.items() if ratio < 1)
    parts.append(f"A peer is faster on {len(losses)} of the {len(results)} models. The widest gaps:")
    rows = [
        [name, solved[name][1], f"{solved[name][0]:.4f}", f"{results[name][US].seconds:.4f}"]
        for _, name in losses[:10]
    ]
    return "\n\n".join([*parts, markdown_table(["Model", "Peer", "Its seconds", "Ours"], rows)])


def plot(results: Results, title: str, timeout: float, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    colours = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#555555", "#e69f00"]
    for solver, colour, marker in zip([US, *PEERS], colours, "os^DvP", strict=True):
        times = sorted(row[solver].seconds for row in results.values() if row[solver].outcome == "right")
        axes.plot(range(1, len(times) + 1), times, label=solver, color=colour, marker=marker, markersize=3)
    axes.set(yscale="log", xlabel="models decided correctly", ylabel="seconds", title=title)
    axes.set(xlim=(0, len(results) + 1), ylim=(None, 1.2 * timeout))
    axes.grid(alpha=0.25)
    axes.legend(loc="upper left")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("target/bench"), help="for the plot and raw results")
    parser.add_argument("--jobs", type=int, default=1, help="models that are run side by side")
    arguments = parser.parse_args()

    def run(entry: dict[str, str]) -> tuple[str, dict[str, Result]]:
        name = entry["file"]
        row = measure(arguments.folder / name, entry["expected"], arguments.timeout, arguments.threads)
        print(name, *(f"{who} {it.outcome} {it.seconds:.3f}" for who, it in row.items()), file=sys.stderr)
        return name, row

    entries = [entry for entry in read_manifest(arguments.folder) if entry["expected"] != "unsupported"]
    results = dict(ThreadPoolExecutor(arguments.jobs).map(run, entries))
    name = arguments.folder.resolve().name
    arguments.out.mkdir(parents=True, exist_ok=True)
    (arguments.out / f"{name}.json").write_text(json.dumps(results, default=asdict, indent=1))
    title = f"{name}: {len(results)} models, {arguments.timeout:g} s, threads: {arguments.threads}"
    plot(results, title, arguments.timeout, arguments.out / f"cactus-{name}.svg")
    packages = ("highspy", "pyscipopt", "ortools", "z3-solver", "exact")
    print(title, ", ".join(f"{package} {version(package)}" for package in packages), sep="\n", end="\n\n")
    print(report(results, arguments.timeout))
    return 1 if any(row[US].outcome == "wrong" for row in results.values()) else 0


if __name__ == "__main__":
    raise SystemExit(main())
