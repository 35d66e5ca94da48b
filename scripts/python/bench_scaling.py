"""How time and memory grow from 10^5 to 10^6 nonzeros, on models that take no search."""

import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from common import ILP2BP, markdown_table

TARGET = 15
REPEATS = 3


def chain(nonzeros: int, relation: str = ">=") -> list[str]:
    length = nonzeros // 2
    return [f"x{n + 1} - x{n} {relation} 1" for n in range(length)] + [f"x{length} <= {2 * length}"]


def shuffled(rows: list[str]) -> list[str]:
    return random.Random(1).sample(rows, len(rows))


def tiny_blocks(nonzeros: int) -> list[str]:
    chance, rows = random.Random(1), []
    for block in range(nonzeros // 3):
        coins = [chance.randrange(10_000, 100_000) for _ in range(3)]
        amount = sum(coin * chance.randrange(1000) for coin in coins)
        rows.append(" + ".join(f"{coin} x{block}_{n}" for n, coin in enumerate(coins)) + f" = {amount}")
    return rows


def transportation(nonzeros: int) -> list[str]:
    """Each customer can be served from five depots, and supply just meets demand."""
    chance, count = random.Random(1), nonzeros // 10
    flows = {
        (depot, customer): chance.randrange(50)
        for customer in range(count)
        for depot in chance.sample(range(count), 5)
    }
    rows = []
    for end, relation in enumerate(("<=", ">=")):
        routes: dict[int, list[tuple[int, int]]] = {}
        for route in flows:
            routes.setdefault(route[end], []).append(route)
        for own in routes.values():
            rows.append(" + ".join(f"x{a}_{b}" for a, b in own) + f" {relation} {sum(flows[r] for r in own)}")
    return rows


FAMILIES: dict[str, Callable[[int], list[str]]] = {
    "chain": chain,
    "shuffled chain": lambda nonzeros: shuffled(chain(nonzeros)),
    "chain of equations": lambda nonzeros: shuffled(chain(nonzeros, "=")),
    "tiny blocks": tiny_blocks,
    "transportation": transportation,
}


def measure(file: Path) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    start = time.perf_counter()
    options = ["--engine", "builtin", "--threads", "1", "--timeout", "120", "--expect", "feasible"]
    # Through `time`, so that the peak is not that of this process, which a fork would inherit.
    command = ["/usr/bin/time", "-f", "%M", ILP2BP, "check", str(file), *options]
    run = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    if run.returncode != 0:
        raise SystemExit(f"{file.name} was not decided: {run.stderr}")
    return time.perf_counter() - start, int(run.stderr.split()[-1]) / 1024


def main() -> int:
    table, misses = [], 0
    with tempfile.TemporaryDirectory() as folder:
        for name, rows_for in FAMILIES.items():
            results = []
            for nonzeros in (10**5, 10**6):
                file = Path(folder) / f"{name}-{nonzeros}.txt"
                file.write_text("\n".join(rows_for(nonzeros)))
                results.append(min(measure(file) for _ in range(REPEATS)))
            (small_time, small_memory), (seconds, memory) = results
            growth = (seconds / small_time, memory / small_memory)
            misses += max(growth) > TARGET
            table.append([name, f"{seconds:.2f}", f"{growth[0]:.1f}", f"{memory:.0f}", f"{growth[1]:.1f}"])
    print(markdown_table(["Model", "Seconds", "Against a tenth", "MB", "Against a tenth"], table))
    print(f"\n{misses} of {len(table)} grow by more than {TARGET} times.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
