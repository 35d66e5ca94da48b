"""Counts what each checker decides itself, on the models of a manifest folder that presolve leaves."""

import argparse
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import ILP2BP, check, markdown_table, read_manifest

ENGINES = ["builtin-sat:10", "cbmc:10", "abc:10", "ric3:10"]


def is_left_by_presolve(file: Path) -> bool:
    command = [ILP2BP, "emit", str(file), "--presolve", "--encoding", "flat", "--format", "boogie"]
    run = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    return "presolve has settled" not in run.stderr


def outcome(file: Path, expected: str, engine: str, seconds: str) -> str:
    [result] = check([file], ["--engine", engine, "--timeout", seconds, "--threads", "1"])
    print(engine, file.name, result["verdict"], f"{result['seconds']:.2f}", file=sys.stderr)
    if result["verdict"] == "unknown":
        return "error" if result.get("error") else "unknown"
    return str(result["verdict"]) if result["verdict"] == expected else "wrong"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--engines", nargs="+", default=ENGINES, metavar="NAME:SECONDS")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    entries = [entry for entry in read_manifest(arguments.folder) if entry["expected"] != "unsupported"]
    models = [(arguments.folder / entry["file"], entry["expected"]) for entry in entries]
    left = [model for model in models if is_left_by_presolve(model[0])]
    print(f"Presolve settles {len(models) - len(left)} of {len(models)} models, and leaves {len(left)}.\n")
    columns = ["feasible", "infeasible", "unknown", "wrong", "error"]
    rows, failures = [], 0
    for engine, seconds in (choice.split(":") for choice in arguments.engines):
        with ThreadPoolExecutor(arguments.jobs) as pool:
            runs = [pool.submit(outcome, file, expected, engine, seconds) for file, expected in left]
        counts = [[run.result() for run in runs].count(column) for column in columns]
        rows.append([engine, seconds, str(counts[0] + counts[1]), *map(str, counts)])
        failures += counts[3] + counts[4]
    print(markdown_table(["Engine", "Seconds", "Decided", *map(str.capitalize, columns)], rows))
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
