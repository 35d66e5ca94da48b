"""ilp2bp on the source models. As for the tasks, a feasible model has the verdict false."""

import os
from typing import Any

from .common import Checker


class Tool(Checker):
    commands = ("ilp2bp",)
    safe_line = "infeasible"
    unsafe_line = "feasible"

    def executable(self, tool_locator: Any) -> str:
        return os.environ.get("ILP2BP") or super().executable(tool_locator)

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        # As with SLURM's limit for the parts of a split model, some is left for the model itself.
        is_limited = rlimits.memory and not any(word.startswith("--memory") for word in options)
        memory = ["--memory", str(rlimits.memory * 4 // 5 >> 20)] if is_limited else []
        return [executable, "check", *memory, *options, "--", task.single_input_file]
