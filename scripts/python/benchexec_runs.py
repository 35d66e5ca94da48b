"""Runs BenchExec on exported sets: a quick test of each definition, or the graded set's table."""

import argparse
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from common import ILP2BP, ROOT, ilp2bp, markdown_table

TOOLS = {"svcomp": ["cbmc", "esbmc", "ilp2bp"], "hwmcc": ["ric3", "abc", "ilp2bp"], "chc": ["z3", "ilp2bp"]}
# No tool module may pass these on.
BAD_SETTINGS = {"ESBMC_OPTS": "--no-assertions"}
ANSWERS = ("feasible", "infeasible")
FAMILIES = ["coins", "knapsack", "split", "subset", "dense", "thin", "pigeonhole", "petri"]
GRADES = 5


@dataclass
class Run:
    status: str
    category: str


def benchexec(folder: Path, tool: str, seconds: int, only: str | None = None) -> list[Run]:
    """Runs a set's definition for `tool`, or just its task that starts with `only`."""
    definitions = folder / "benchexec"
    text = (definitions / f"{tool}.xml").read_text()
    definition = definitions / "selection.xml"
    definition.write_text(text.replace("/*", f"/{only}") if only else text)
    path = f"{Path(ILP2BP).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as results:
        options = ["--no-container", "--no-compress-results", "--walltimelimit", f"{seconds}s"]
        run = subprocess.run(
            ["benchexec", definition.name, *options, "--outputpath", f"{results}/"],
            cwd=definitions,
            env=os.environ | {"PYTHONPATH": ".", "PATH": path, "PYTHONDONTWRITEBYTECODE": "1"} | BAD_SETTINGS,
            capture_output=True,
            text=True,
        )
        definition.unlink()
        if run.returncode != 0:
            raise SystemExit(run.stdout + run.stderr)
        runs = []
        for task in ElementTree.parse(next(Path(results).glob("*.results.*.xml"))).iter("run"):
            columns = {column.attrib["title"]: column.attrib["value"] for column in task.iter("column")}
            runs.append(Run(columns["status"], columns["category"]))
    return runs


def test(work: Path) -> int:
    models = [ROOT / "fixtures/cases" / name for name in ("coins_29.lp", "coins_31.lp", "bin_bound.lp")]
    ilp2bp("gen", "pigeonhole", "--size", "2", "-o", work / "pigeons.lp")
    failures = 0
    for suite, tools in TOOLS.items():
        ilp2bp(
            "export", *models, work / "pigeons.lp", "--suite", suite, "--encoding", "all", "-o", work / suite
        )
        for tool in tools:
            runs = benchexec(work / suite, tool, 30)
            correct = [run.status.split("(")[0] for run in runs if run.category == "correct"]
            wrong = sum(run.category == "wrong" for run in runs)
            true, false = correct.count("true"), correct.count("false")
            print(f"{suite}, {tool}: {len(runs)} tasks, {true} true and {false} false correct, {wrong} wrong")
            failures += wrong > 0 or true == 0 or false == 0
    return 1 if failures else 0


def highest_grade(folder: Path, tool: str, family: str, answer: str, encoding: str, seconds: int) -> int:
    """Tries the grades in turn, up to the first that is not solved."""
    for grade in range(1, GRADES + 1):
        [run] = benchexec(folder, tool, seconds, f"{family}-{grade}-{answer}-{encoding}")
        if run.category == "wrong":
            raise SystemExit(f"{tool} is wrong on {family}-{grade}-{answer}-{encoding}")
        if run.category != "correct":
            return grade - 1
    return GRADES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--graded", type=Path, help="time the set that scripts/graded-set wrote to this folder"
    )
    parser.add_argument("--families", nargs="+", default=FAMILIES)
    parser.add_argument("--encoding", default="binary")
    parser.add_argument("--timeout", type=int, default=5)
    arguments = parser.parse_args()
    if not shutil.which("benchexec"):
        raise SystemExit("benchexec is not on PATH")
    if arguments.graded is None:
        with tempfile.TemporaryDirectory() as work:
            return test(Path(work))
    print(markdown_table(["Family", *(tools[0] for tools in TOOLS.values())], []))
    for family in arguments.families:
        cells = []
        for suite, [tool, *_] in TOOLS.items():
            folder, limits = arguments.graded / suite, (arguments.encoding, arguments.timeout)
            cells.append(
                ", ".join(str(highest_grade(folder, tool, family, answer, *limits)) for answer in ANSWERS)
            )
        print("|", " | ".join([family, *cells]), "|", flush=True)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
