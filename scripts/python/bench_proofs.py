"""Certifies and verifies the infeasible models of manifest folders, and reports times and sizes."""

import argparse
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import check, ilp2bp, markdown_table, read_manifest

PLAIN_SECONDS = 10


@dataclass
class Certified:
    seconds: float
    verifying: float
    megabytes: float


def refutes(file: Path, seconds: float, *options: str) -> float | None:
    """The time of the whole process, if it does."""
    start = time.perf_counter()
    [result] = check([file], ["--engine", "builtin", "--threads", "1", "--timeout", str(seconds), *options])
    return time.perf_counter() - start if result["verdict"] == "infeasible" else None


def measure(file: Path) -> tuple[bool, Certified | None]:
    """Whether the plain run refutes it, and the certificate if one comes in ten times that plus a second."""
    plain = refutes(file, PLAIN_SECONDS)
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder) / "proof.vipr"
        seconds = None if plain is None else refutes(file, 10 * plain + 1, "--proof", str(proof))
        if seconds is None:
            print(f"{file.name}: plain {plain}, no certificate", file=sys.stderr)
            return plain is not None, None
        start = time.perf_counter()
        if ilp2bp("verify", file, proof) != "verified\nthe model is infeasible\n":
            raise SystemExit(f"{file}: its certificate does not verify")
        result = Certified(seconds, time.perf_counter() - start, proof.stat().st_size / 1e6)
    print(f"{file.name}: plain {plain:.2f}, {result}", file=sys.stderr)
    return True, result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--jobs", type=int, default=1, help="models that are run side by side")
    arguments, table = parser.parse_args(), []
    for folder in arguments.folders:
        files = [
            folder / entry["file"] for entry in read_manifest(folder) if entry["expected"] == "infeasible"
        ]
        results = list(ThreadPoolExecutor(arguments.jobs).map(measure, files))
        done = [certified for _, certified in results if certified]
        columns = [[it.seconds for it in done], [it.verifying for it in done], [it.megabytes for it in done]]
        spreads = [
            f"{statistics.median(values):.2g}, {max(values):.3g}" if values else "" for values in columns
        ]
        table.append(
            [folder.resolve().name, str(sum(result[0] for result in results)), str(len(done)), *spreads]
        )
    print(markdown_table(["Models", "Refuted", "Certified", "Seconds", "To verify", "MB"], table))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
