"""Kissat."""

from .common import Solver


class Tool(Solver):
    commands = ("kissat",)
