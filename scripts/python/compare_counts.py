"""Compares rows, columns and nonzeros with HiGHS, on the LP and MPS files of a manifest folder."""

import gzip
import json
import sys
import tempfile
from pathlib import Path

import highspy
from common import ilp2bp, read_manifest


def highs_counts(path: Path) -> tuple[int, int, int] | None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix == ".gz":
            unpacked = Path(folder) / path.stem
            unpacked.write_bytes(gzip.decompress(path.read_bytes()))
            path = unpacked
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            return None
    return highs.getNumRow(), highs.getNumCol(), highs.getNumNz()


def main() -> int:
    folder, agreed, differed = Path(sys.argv[1]), 0, 0
    for entry in read_manifest(folder):
        name = entry["file"]
        if entry["expected"] == "unsupported" or not name.removesuffix(".gz").endswith((".lp", ".mps")):
            continue
        info = json.loads(ilp2bp("info", "--json", folder / name))
        ours, theirs = (info["rows"], info["variables"], info["nonzeros"]), highs_counts(folder / name)
        if theirs is None:
            print(f"{name}: HiGHS cannot read it")
        elif ours == theirs:
            agreed += 1
        else:
            differed += 1
            print(f"{name}: rows, columns and nonzeros are {ours}, but {theirs} for HiGHS")
    print(f"{folder}: counts agree with HiGHS on {agreed} files and differ on {differed}")
    return 1 if differed or not agreed else 0


if __name__ == "__main__":
    raise SystemExit(main())
