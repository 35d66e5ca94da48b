"""Times `emit` on large sparse models against the time that HiGHS takes just to read them."""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import ILP2BP, markdown_table

TERMS_PER_ROW = 20
REPEATS = 5
READ_WITH_HIGHS = """
import highspy, sys, time
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
start = time.perf_counter()
assert highs.readModel(sys.argv[1]) == highspy.HighsStatus.kOk
print(time.perf_counter() - start)
"""


def write_model(path: Path, nonzeros: int) -> None:
    """Ten nonzeros a column; a third each of =, <= and >= rows; half of the columns 0/1."""
    chance, columns = random.Random(1), nonzeros // 10
    with open(path, "w") as out:
        out.write("Minimize\n obj: x0\nSubject To\n")
        for row in range(nonzeros // TERMS_PER_ROW):
            chosen = chance.sample(range(columns), TERMS_PER_ROW)
            terms = " ".join(f"{chance.choice('+-')} {chance.randint(1, 99)} x{column}" for column in chosen)
            out.write(f" c{row}: {terms} {('=', '<=', '>=')[row % 3]} {chance.randint(-500, 500)}\n")
        for section, first in (("General", 0), ("Binary", 1)):
            out.write(f"{section}\n" + "".join(f" x{column}\n" for column in range(first, columns, 2)))
        out.write("End\n")


def emit(model: Path, language: str, encoding: str) -> tuple[float, float]:
    """Seconds, and the peak of resident megabytes."""
    output = model.with_suffix(".out")
    output.unlink(missing_ok=True)
    command = [ILP2BP, "emit", str(model), "--format", language, "--encoding", encoding, "-o", str(output)]
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
    if status != 0:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small.lp", Path(folder) / "large.lp"
        write_model(small, 100_000)
        write_model(large, 1_000_000)
        reading = [sys.executable, "-c", READ_WITH_HIGHS, str(large)]
        highs = min(float(subprocess.check_output(reading)) for _ in range(REPEATS))
        rows = []
        for language in ("c", "boogie", "btor2"):
            for encoding in ("unary", "binary"):
                (base, _), (seconds, memory) = (
                    min(emit(model, language, encoding) for _ in range(REPEATS)) for model in (small, large)
                )
                ratios = [f"{seconds / highs:.2f}", f"{memory:.0f}", f"{seconds / base:.1f}"]
                rows.append([language, encoding, f"{seconds:.2f}", *ratios])
    print(f"A million nonzeros, best of {REPEATS}. HiGHS reads the file in {highs:.2f} s.\n")
    print(markdown_table(["Format", "Encoding", "Seconds", "Against HiGHS", "MB", "Against a tenth"], rows))


if __name__ == "__main__":
    main()
