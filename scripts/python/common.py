"""Manifests, exact models and calls to ilp2bp, for the other scripts."""

import csv
import json
import os
import re
import subprocess
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
ILP2BP = os.environ.get("ILP2BP", str(ROOT / "target/release/ilp2bp"))

Ends = tuple[int | None, int | None]


def within(value: int, ends: Ends) -> bool:
    lower, upper = ends
    return (lower is None or lower <= value) and (upper is None or value <= upper)


@dataclass
class Model:
    """Bounds by variable, and rows as coefficients by variable with their sides."""

    bounds: dict[str, Ends]
    rows: list[tuple[dict[str, int], Ends]]
    # To be made least. The objective is `sign * cost + constant`.
    cost: dict[str, Fraction] = field(default_factory=dict)
    sign: int = 1
    constant: Fraction = Fraction(0)

    def cost_at(self, values: list[int]) -> Fraction:
        parts = (
            self.cost.get(name, Fraction(0)) * value for name, value in zip(self.bounds, values, strict=True)
        )
        return sum(parts, Fraction(0))

    def objective_at(self, values: list[int]) -> Fraction:
        return self.sign * self.cost_at(values) + self.constant

    def is_solved_by(self, values: list[int]) -> bool:
        if len(values) != len(self.bounds):
            return False
        point = dict(zip(self.bounds, values, strict=True))
        return all(within(point[name], ends) for name, ends in self.bounds.items()) and all(
            within(sum(factor * point[name] for name, factor in terms.items()), ends)
            for terms, ends in self.rows
        )

    @staticmethod
    def from_converted_lp(text: str) -> "Model":
        """Reads just the shape that `ilp2bp convert --to lp` writes."""
        _, objective, rows, bounds, names, _ = re.split(
            r"^(?:Minimize|Maximize|Subject To|Bounds|General|End)$", text, flags=re.MULTILINE
        )
        model = Model({name: (0, None) for name in names.split()}, [])
        model.sign = -1 if re.search("^Maximize$", text, flags=re.MULTILINE) else 1
        for sign, size, name in re.findall(r"([+-]) (\S+)(?: ([^\s+-]\S*))?", objective):
            if not name:
                model.constant = Fraction(sign + size)
            elif Fraction(size):
                model.cost[name] = model.sign * Fraction(sign + size)
        for lower, name, upper in re.findall(r"(\S+) <= (\S+) <= (\S+)", bounds):
            model.bounds[name] = (
                None if lower == "-inf" else int(lower),
                None if upper == "+inf" else int(upper),
            )
        for body, relation, side in re.findall(r":([^<>=]*)([<>]?=) (\S+)", rows):
            terms = {name: int(sign + size) for sign, size, name in re.findall(r"([+-]) (\d+) (\S+)", body)}
            ends = (None if relation == "<=" else int(side), None if relation == ">=" else int(side))
            model.rows.append((terms, ends))
        return model


def read_manifest(folder: Path) -> list[dict[str, str]]:
    with open(folder / "MANIFEST.tsv", encoding="utf-8", newline="") as manifest:
        return list(csv.DictReader(manifest, delimiter="\t", quoting=csv.QUOTE_NONE))


def ilp2bp(*arguments: str | Path) -> str:
    return subprocess.run([ILP2BP, *arguments], capture_output=True, text=True, check=True).stdout


def check(files: list[Path], options: list[str], command: str = "check") -> list[dict[str, Any]]:
    """The JSON line of `check` or `optimize` for each file."""
    run = subprocess.run([ILP2BP, command, "--json", *options, "--", *files], capture_output=True, text=True)
    results = [json.loads(line) for line in run.stdout.splitlines()]
    if len(results) != len(files) or "panicked" in run.stderr:
        raise SystemExit(f"ilp2bp failed with exit code {run.returncode}:\n{run.stderr[-2000:]}")
    return results


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])
