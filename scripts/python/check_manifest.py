"""Checks every model of a manifest folder. Fails on a wrong verdict or a refused supported file."""

import argparse
from collections import Counter
from pathlib import Path

from common import check, read_manifest


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to `ilp2bp check`.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", default="10")
    arguments, options = parser.parse_known_args()
    entries = read_manifest(arguments.folder)
    files = [arguments.folder / entry["file"] for entry in entries]
    tally: Counter[str] = Counter()
    for entry, result in zip(entries, check(files, ["--timeout", arguments.timeout, *options]), strict=True):
        # Only an error with a place in the file is a refusal; any other is a failure of ours.
        is_refusal = result.get("error") and " | " in result["reason"]
        got = "unsupported" if is_refusal else "error" if result.get("error") else result["verdict"]
        # A file that need not be read may still have a known answer.
        is_right = got == entry["expected"] or f"the whole model is {got}," in entry.get("note", "")
        outcome = "right" if is_right else "unknown" if got == "unknown" else "wrong"
        tally[outcome] += 1
        if outcome != "right":
            print(f"{outcome}: {entry['file']}: expected {entry['expected']}, got {got}: {result['reason']}")
    print(f"{arguments.folder}: {tally['right']} right, {tally['unknown']} unknown, {tally['wrong']} wrong")
    return 1 if tally["wrong"] else 0


if __name__ == "__main__":
    raise SystemExit(main())
