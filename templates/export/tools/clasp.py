"""clasp, which reads OPB."""

from .common import Solver


class Tool(Solver):
    commands = ("clasp",)
