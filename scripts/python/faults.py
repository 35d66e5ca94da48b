"""Confirms, replays and lists the checkers' known faults, which are the files in fixtures/faults."""

import argparse
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, markdown_table

FIXTURES = ROOT / "fixtures/faults"
PAGE = ROOT / "docs/faults.md"
KNOWN_FAULTS = ROOT / "templates/known-faults.tsv"
TIMEOUT_SECONDS = 60
SHOWN_CHARACTERS = 1500

FALSE_ALARM = "false-alarm"
MISSED_TARGET = "missed-target"
FALSE_CERTIFICATE = "false-certificate"
CRASH = "crash"
KINDS = (FALSE_ALARM, MISSED_TARGET, FALSE_CERTIFICATE, CRASH)
STANDINGS = ("standard", "implementation-defined", "GNU")
REQUIRED_FIELDS = {"truth", "kind", "standing", "clause", "version", "command"}
OPTIONAL_FIELDS = {"observed", "needs", "model", "ids", "link"}

FIELD = re.compile(r"(?://|;|#) ([a-z]+): (.+)")
ID = re.compile(rf"(?:wrong-verdict|false-trace|{'|'.join(KINDS)})\.[\w+-]+")
HASHED_CRASH = re.compile(r"crash\.[0-9a-f]{8}")
LINK = re.compile(r"https://\S+/(\d+)")
TABLE = re.compile(r"<!-- table: (\S+) -->\n.*?<!-- end of table -->", re.DOTALL)

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
# JBMC supports no later bytecode.
JAVA_8 = ["-source", "8", "-target", "8"]

# These are the checkers' words for an assertion that can fail, for a proof, and for a crash.
SAYS_VIOLATED = re.compile(r"VERIFICATION FAILED|: FAILURE|model found: FAIL")
SAYS_SAFE = re.compile(
    r"VERIFICATION SUCCESSFUL|Summary: \d+ pass, 0 fail.*, 0 unknown|no model found|^sat$", re.M
)
SAYS_CRASHED = re.compile(r"ASSERTION VIOLATION|ERROR: (uncaught exception|Assert)|panicked at")
# rIC3 is right to reach the bad state of each circuit, ABC has only crashes, and
# a static analyser may always say "unknown".
SAYS_NO_FAULT = re.compile(r"^RESULT: SAT$|: UNKNOWN$|^ABC command line", re.MULTILINE)

STILL_FAILS = "fails"
PASSES = "passes"
UNTESTED = "untested"


class Failure(Exception):
    """A fixture is malformed or untrue, or a tool could not be run on it."""


@dataclass(frozen=True)
class Fault:
    """A fixture with the fields of its opening comment, which docs/faults.md describes."""

    path: Path
    truth: str
    kind: str
    standing: str
    clause: str
    version: str
    command: str
    observed: str = ""
    needs: str = ""
    model: str = ""
    ids: str = ""
    link: str = ""

    @property
    def tool(self) -> str:
        return self.path.parent.name

    @property
    def name(self) -> str:
        """The fixture's path from the repository's root."""
        return self.path.relative_to(ROOT).as_posix()


def read_fault(path: Path) -> Fault:
    fields: dict[str, str] = {}
    header = path.read_text().partition("\n\n")[0]
    for line in header.splitlines():
        field = FIELD.fullmatch(line)
        if not field or field[1] in fields or field[1] not in REQUIRED_FIELDS | OPTIONAL_FIELDS:
            raise Failure(f"{path}: this is no field, or a repeated one: {line}")
        fields[field[1]] = field[2]
    if missing := REQUIRED_FIELDS - fields.keys():
        raise Failure(f"{path}: these fields are missing: {', '.join(sorted(missing))}")
    fault = Fault(path, **fields)
    rules = {
        f"the extension must be one of {', '.join(REFEREES)}": path.suffix in REFEREES,
        f"the kind must be one of {', '.join(KINDS)}": fault.kind in KINDS,
        f"the standing must be one of {', '.join(STANDINGS)}": fault.standing in STANDINGS,
        "the command must name this file": path.name in fault.command,
        "the command must have the options that the fault needs": fault.needs in fault.command,
        "each id must have the form KIND.CAUSE": all(ID.fullmatch(word) for word in fault.ids.split()),
        "the link must end in the number of a thread": not fault.link or bool(LINK.fullmatch(fault.link)),
    }
    for rule, holds in rules.items():
        if not holds:
            raise Failure(f"{path}: {rule}")
    return fault


def read_faults() -> list[Fault]:
    return [read_fault(path) for path in sorted(FIXTURES.glob("*/*"))]


@contextmanager
def folder_with(fault: Fault) -> Iterator[Path]:
    """Yields a temporary folder that holds a copy of the fixture."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(fault.path, folder)
        yield Path(folder)


def run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    """Runs a command, and returns both of its streams as `stdout`."""
    try:
        return subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            timeout=TIMEOUT_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failure(f"cannot run {command[0]}: {error}") from error


def unexpected(result: subprocess.CompletedProcess[str]) -> Failure:
    output = result.stdout[-SHOWN_CHARACTERS:]
    return Failure(f"`{shlex.join(result.args)}` ended with code {result.returncode}:\n{output}")


def output_of(command: list[str], folder: Path) -> str:
    """Runs a command that must succeed."""
    result = run(command, folder)
    if result.returncode != 0:
        raise unexpected(result)
    return result.stdout


def check_execution(fault: Fault, command: list[str], folder: Path, violation: str) -> None:
    """Runs a program. For a missed target it must print `violation`, and otherwise it must succeed."""
    result = run(command, folder)
    if fault.kind == MISSED_TARGET:
        is_as_stated = violation in result.stdout
    else:
        is_as_stated = result.returncode == 0 and violation not in result.stdout
    if not is_as_stated:
        raise unexpected(result)


def confirm_c(fault: Fault, folder: Path) -> None:
    dialect = ["-std=gnu17"] if fault.standing == "GNU" else ["-std=c17", "-pedantic-errors"]
    for compiler in ("gcc", "clang"):
        output_of(
            [compiler, *dialect, *SANITIZERS, fault.path.name, "-o", "program", "-lm", "-pthread"], folder
        )
        check_execution(fault, ["./program"], folder, "Assertion")


def confirm_java(fault: Fault, folder: Path) -> None:
    output_of(["javac", *JAVA_8, "-d", ".", fault.path.name], folder)
    check_execution(fault, ["java", "-ea", "-cp", ".", "Main"], folder, "AssertionError")


def confirm_verilog(fault: Fault, folder: Path) -> None:
    # Icarus does not wake a block that reads no signal, so the assertion runs once at the start.
    text = fault.path.read_text().replace("always_comb assert", "initial #1 assert")
    if "initial #1 assert" not in text:
        raise Failure("the module has no `always_comb assert`")
    text += f"module bench; top instance_of_top({fault.model}); endmodule\n"
    (folder / "once.sv").write_text(text)
    output_of(["iverilog", "-g2012", "-o", "program", "once.sv"], folder)
    check_execution(fault, ["vvp", "program"], folder, "ERROR")


def is_satisfiable(solver: str, formula: str, folder: Path) -> bool:
    (folder / "query.smt2").write_text(formula)
    answer = output_of([*solver.split(), "query.smt2"], folder).strip()
    if answer not in ("sat", "unsat"):
        raise Failure(f"{solver} answered: {answer}")
    return answer == "sat"


# These are the BTOR2 operators that the fixtures use, as Z3 writes them.
BTOR2_TERMS = {
    "and": "(bvand n{0} n{1})",
    "not": "(bvnot n{0})",
    "read": "(select n{0} n{1})",
    "redor": "(bvredor n{0})",
    "rol": "(ext_rotate_left n{0} n{1})",
    "ror": "(ext_rotate_right n{0} n{1})",
}


def first_frame(circuit: str) -> str:
    """Translates BTOR2 into a formula that is satisfiable if the circuit can start in its bad state."""
    commands = []
    widths: dict[str, str] = {}
    for line in circuit.splitlines():
        match line.partition(";")[0].split():
            case []:
                pass
            case [node, "sort", "bitvec", width]:
                widths[node] = width
                commands.append(f"(define-sort s{node} () (_ BitVec {width}))")
            case [node, "sort", "array", index, element]:
                commands.append(f"(define-sort s{node} () (Array s{index} s{element}))")
            case [node, "input" | "state", sort]:
                commands.append(f"(declare-const n{node} s{sort})")
            case [node, "zero", sort]:
                commands.append(f"(define-fun n{node} () s{sort} (_ bv0 {widths[sort]}))")
            case [_, "init", sort, state, value]:
                start = f"n{value}" if sort in widths else f"((as const s{sort}) n{value})"
                commands.append(f"(assert (= n{state} {start}))")
            case [node, "next", sort, _, value]:
                commands.append(f"(define-fun n{node} () s{sort} n{value})")
            case [_, "bad", condition]:
                commands.append(f"(assert (= n{condition} #b1))")
            case [node, operator, sort, *operands] if operator in BTOR2_TERMS:
                commands.append(f"(define-fun n{node} () s{sort} {BTOR2_TERMS[operator].format(*operands)})")
            case _:
                raise Failure(f"`first_frame` cannot translate this line yet: {line}")
    return "\n".join([*commands, "(check-sat)"])


def confirm_btor2(fault: Fault, folder: Path) -> None:
    can_start_bad = is_satisfiable("z3", first_frame(fault.path.read_text()), folder)
    if not can_start_bad and fault.kind != CRASH:
        raise Failure("the circuit cannot start in its bad state")


def confirm_blif(fault: Fault, folder: Path) -> None:
    """A circuit that crashes a tool has no value to confirm, but Yosys must find it well formed."""
    output_of(["yosys", "-p", f"read_blif {fault.path.name}; check -assert"], folder)


def is_model(definition: str, fault: Fault, folder: Path) -> bool:
    """Asks cvc5 whether the clauses hold with this definition in the place of their one predicate."""
    lines = fault.path.read_text().replace("(set-logic HORN)", "(set-logic ALL)").splitlines()
    defined = [definition if line.startswith("(declare-fun ") else line for line in lines]
    return is_satisfiable("cvc5 --cegqi-all", "\n".join(defined), folder)


def confirm_horn(fault: Fault, folder: Path) -> None:
    if not fault.model or not is_model(fault.model, fault, folder):
        raise Failure("the field `model` must define a predicate that satisfies the clauses")


REFEREES: dict[str, Callable[[Fault, Path], None]] = {
    ".c": confirm_c,
    ".java": confirm_java,
    ".sv": confirm_verilog,
    ".btor2": confirm_btor2,
    ".blif": confirm_blif,
    ".smt2": confirm_horn,
}


def run_checker(fault: Fault, folder: Path) -> subprocess.CompletedProcess[str]:
    """Runs the fixture's command. As for ilp2bp, a variable such as ILP2BP_YOSYS names another checker."""
    *preparations, checker = [shlex.split(step) for step in fault.command.split(" && ")]
    for preparation in preparations:
        output_of(preparation, folder)
    variable = "ILP2BP_" + fault.tool.upper().replace("-", "_")
    return run([os.environ.get(variable, checker[0]), *checker[1:]], folder)


def still_fails(fault: Fault, folder: Path) -> bool:
    """Says whether the checker has this kind of fault. An answer that says neither is a `Failure`."""
    result = run_checker(fault, folder)
    output = result.stdout
    # A kill comes from outside, such as from a lack of memory, and so is no crash.
    has_died = result.returncode < 0 and result.returncode != -signal.SIGKILL
    if has_died or SAYS_CRASHED.search(output):
        if fault.kind != CRASH:
            raise unexpected(result)
        return True
    if SAYS_VIOLATED.search(output):
        # An alarm is right only where the assertion fails.
        if fault.kind not in (FALSE_ALARM, MISSED_TARGET):
            raise unexpected(result)
        return fault.kind == FALSE_ALARM
    if SAYS_SAFE.search(output):
        if fault.kind == FALSE_CERTIFICATE:
            # Z3 prints `sat`, and then its definition within one more pair of parentheses.
            definition = output[output.find("(define-fun") : output.rfind(")")]
            return not is_model(definition, fault, folder)
        return fault.kind == MISSED_TARGET
    if SAYS_NO_FAULT.search(output):
        return False
    raise unexpected(result)


def table_row(fault: Fault) -> list[str]:
    kind = fault.kind.replace("-", " ").capitalize()
    if fault.needs:
        kind += f" with `{fault.needs}`"
    thread = fault.link.rpartition("/")[2]
    cells = [
        f"[{fault.path.stem}](../{fault.name})",
        fault.truth,
        f"{kind}. {fault.observed}".strip(),
        f"{fault.standing}: {fault.clause}",
        f"[{thread}]({fault.link})" if fault.link else "",
    ]
    return [cell.replace("|", "\\|") for cell in cells]


def table_of(tool: str, faults: list[Fault]) -> str:
    own = [fault for fault in faults if fault.tool == tool]
    own.sort(key=lambda fault: (bool(fault.needs), STANDINGS.index(fault.standing)))
    header = ["Program", "What is true", "What the tool does", "Standing", "Tracker"]
    table = markdown_table(header, [table_row(fault) for fault in own])
    return f"<!-- table: {tool} -->\n\n{table}\n\n<!-- end of table -->"


def page_text(faults: list[Fault]) -> str:
    page = PAGE.read_text()
    if missing := {fault.tool for fault in faults} - set(TABLE.findall(page)):
        raise Failure(f"{PAGE} has no place for a table of {', '.join(sorted(missing))}")
    return TABLE.sub(lambda place: table_of(place[1], faults), page)


def known_faults_text(faults: list[Fault]) -> str:
    lines: dict[tuple[str, str], str] = {}
    for fault in faults:
        for finding in fault.ids.split():
            # Without the option, a finding with this id would be a new fault, unless a hash names its place.
            if fault.needs and not HASHED_CRASH.fullmatch(finding) and "opt-" not in finding:
                continue
            if (fault.tool, finding) in lines:
                raise Failure(f"{fault.name}: another fixture has the id {finding}")
            lines[fault.tool, finding] = f"{fault.tool}\t{finding}\t{fault.name}\t{fault.link}\n"
    return "".join(sorted(lines.values()))


def generated_files(faults: list[Fault]) -> dict[Path, str]:
    return {PAGE: page_text(faults), KNOWN_FAULTS: known_faults_text(faults)}


def confirm(chosen: list[Fault], faults: list[Fault]) -> int:
    problems = []
    for path, text in generated_files(faults).items():
        if not path.exists() or path.read_text() != text:
            problems.append(f"{path.relative_to(ROOT)} is out of date; run `scripts/faults write`")
    confirmed = 0
    for fault in chosen:
        try:
            with folder_with(fault) as folder:
                REFEREES[fault.path.suffix](fault, folder)
            confirmed += 1
        except Failure as failure:
            problems.append(f"{fault.name}: {failure}")
    for problem in problems:
        print(f"error: {problem}")
    print(f"faults: {confirmed} of {len(chosen)} true values confirmed")
    return 1 if problems else 0


def status(chosen: list[Fault]) -> int:
    tally: Counter[str] = Counter()
    for fault in chosen:
        try:
            with folder_with(fault) as folder:
                outcome = STILL_FAILS if still_fails(fault, folder) else PASSES
            detail = f"found in {fault.version}"
        except Failure as failure:
            outcome = UNTESTED
            detail = str(failure)
        tally[outcome] += 1
        print(f"{outcome}: {fault.name}: {detail}", flush=True)
    print(f"faults: {tally[STILL_FAILS]} still fail, {tally[PASSES]} pass, {tally[UNTESTED]} untested")
    return 1 if tally[UNTESTED] else 0


def write(faults: list[Fault]) -> int:
    for path, text in generated_files(faults).items():
        path.write_text(text)
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["confirm", "status", "write"])
    parser.add_argument("files", nargs="*", type=Path, help="only these fixtures, for confirm and status")
    arguments = parser.parse_args()
    faults = read_faults()
    paths = {path.resolve() for path in arguments.files}
    if strangers := paths - {fault.path for fault in faults}:
        parser.error(f"{min(strangers)} is no fixture")
    chosen = [fault for fault in faults if not paths or fault.path in paths]
    if arguments.action == "confirm":
        return confirm(chosen, faults)
    if arguments.action == "status":
        return status(chosen)
    return write(faults)


if __name__ == "__main__":
    try:
        raise SystemExit(main())
    except Failure as failure:
        raise SystemExit(f"error: {failure}") from failure
