"""What the tool modules share."""

import json
import re
from pathlib import Path
from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2, ToolNotFoundException

# A bounded checker goes no deeper. Short of the completeness depth, it can only say `false`.
MAX_STEPS = 200


def _table(name: str) -> Any:
    return json.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def complaints_of(checker: str) -> tuple[str, ...]:
    """Parts of lines by which it doubts its own work. The list is that of ilp2bp's own adapter."""
    return tuple(_table("complaints.json")[checker])


class Checker(BaseTool2):  # type: ignore[misc]
    """A tool that is found under one of `commands` and gives its verdict on a line."""

    commands: tuple[str, ...] = ()
    safe_line = ""
    # A claim of safety also needs a line that names the target, this exit code, and no complaint.
    target_line = ".*"
    safe_exit_code = 0
    complaints: tuple[str, ...] = ()
    unsafe_line = ""
    unsafe_result: str = result.RESULT_FALSE_PROP

    def name(self) -> str:
        return self.commands[0]

    def executable(self, tool_locator: Any) -> str:
        for command in self.commands:
            try:
                return str(tool_locator.find_executable(command))
            except ToolNotFoundException:
                continue
        raise ToolNotFoundException(f"none of {self.commands} is on PATH")

    def version(self, executable: str) -> str:
        output = self._version_from_tool(executable)
        found = re.search(r"\d+\.\d+(\.\d+)?", output)
        return found.group() if found else ""

    def environment(self, executable: str) -> dict[str, dict[str, str]]:
        """Hides the user's settings. ESBMC's, for one, can switch assertions off."""
        return {
            "keepEnv": dict.fromkeys(("PATH", "LD_LIBRARY_PATH", "TMPDIR"), ""),
            "newEnv": {"HOME": "/nonexistent", "ESBMC_CONFIG_FILE": "/dev/null"},
        }

    def determine_result(self, run: Any) -> str:
        lines = [line.strip() for line in run.output]

        def has(pattern: str) -> bool:
            return any(re.fullmatch(pattern, line) for line in lines)

        if any(complaint in line for line in lines for complaint in self.complaints):
            return str(result.RESULT_ERROR)
        if has(self.unsafe_line):
            return self.unsafe_result
        if has(self.safe_line):
            is_whole = has(self.target_line) and run.exit_code.value == self.safe_exit_code
            return str(
                result.RESULT_TRUE_PROP if is_whole and self.is_complete(run) else result.RESULT_UNKNOWN
            )
        return str(result.RESULT_UNKNOWN if run.exit_code.value in (0, 3) else result.RESULT_ERROR)

    def is_complete(self, run: Any) -> bool:
        return True


class BoundedChecker(Checker):
    """Unwinds a task as far as `steps.json` says that it needs."""

    safe_line = "VERIFICATION SUCCESSFUL"
    unsafe_line = "VERIFICATION FAILED"

    def unwinding(self, file: str) -> list[str]:
        needed = _table("steps.json").get(file)
        # One more than the most marks a search that is not complete.
        steps = MAX_STEPS + 1 if needed is None else min(needed, MAX_STEPS + 1)
        return ["--unwind", str(steps + 1)]

    def is_complete(self, run: Any) -> bool:
        return int(run.cmdline[run.cmdline.index("--unwind") + 1]) <= MAX_STEPS + 1


class CheckerOfC(BoundedChecker):
    """Checks the task's property, and nothing else, by the options in `checks.json`."""

    flags: tuple[str, ...] = ()
    passed_word = ""

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        check = _table("checks.json")[self.name()][Path(task.property_file).stem]
        unwinding = self.unwinding(Path(task.single_input_file).name)
        return [
            executable,
            task.single_input_file,
            *unwinding,
            *check["options"].split(),
            *self.flags,
            *(["--32"] if (task.options or {}).get("data_model") == "ILP32" else []),
            *options,
        ]

    def determine_result(self, run: Any) -> str:
        checks = _table("checks.json")[self.name()].values()
        given = [check for check in checks if check["options"] in " ".join(run.cmdline)]
        options = max((check["options"] for check in given), key=len)
        # The parts of memory safety share their options. A failed check tells which of them is violated.
        parts = [check for check in given if check["options"] == options]
        marks = [mark for part in parts for mark in part["marks"]]
        failed = [line for line in run.output if self.passed_word not in line]
        named = [part for part in parts if any(mark in line for line in failed for mark in part["marks"])]
        check = (named or parts)[-1]
        verdict = super().determine_result(run)
        is_termination = check["violated"] == "termination"
        if verdict == self.unsafe_result:
            # Only past the completeness depth does a loop that goes on never end.
            is_shown = self.is_complete(run) or not is_termination
            return f"false({check['violated']})" if is_shown else str(result.RESULT_UNKNOWN)
        passed = [line for line in run.output if self.passed_word in line]
        has_passed = is_termination or any(mark in line for line in passed for mark in marks)
        return (
            str(result.RESULT_UNKNOWN) if verdict == result.RESULT_TRUE_PROP and not has_passed else verdict
        )


class Solver(Checker):
    """A solver of the SAT or the Pseudo-Boolean Competition. Unsatisfiable is the verdict true."""

    safe_line = "s UNSATISFIABLE"
    unsafe_line = "s SATISFIABLE"
    safe_exit_code = 20
