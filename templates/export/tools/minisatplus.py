"""MiniSat+, which reads OPB."""

from .common import Solver


class Tool(Solver):
    commands = ("minisat+",)
    safe_exit_code = 0
