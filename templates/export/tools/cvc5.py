"""cvc5 on a model, where unsat is the verdict true."""

from .common import Checker


class Tool(Checker):
    commands = ("cvc5",)
    safe_line = "unsat"
    unsafe_line = "sat"
    complaints = ("(error ",)
