"""Stock CBMC. BenchExec's own module expects the wrapper script of SV-COMP."""

from .common import BoundedChecker


class Tool(BoundedChecker):
    commands = ("cbmc",)
    target_line = r"\[reach_error\..*: SUCCESS"
    complaints = ("warning: ignoring", "no body for", "Invariant check failed")
