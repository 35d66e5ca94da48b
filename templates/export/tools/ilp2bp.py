"""ilp2bp on the source models. As for the tasks, a feasible model has the verdict false."""

from typing import Any

from .common import Checker


class Tool(Checker):
    commands = ("ilp2bp",)
    safe_line = "infeasible"
    unsafe_line = "feasible"

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        return [executable, "check", *options, "--", task.single_input_file]
