"""rIC3 1.5.1, whose output BenchExec's own module does not know."""

from typing import Any

from .common import Checker


class Tool(Checker):
    commands = ("rIC3", "ric3")
    safe_line = "RESULT: UNSAT"
    unsafe_line = "RESULT: SAT"

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        return [executable, "-e", "ic3", *options, task.single_input_file]
