"""The examples of `docs/python.md` run in order, and print what their comments show."""

import contextlib
import io
import os
import re
import tempfile
import unittest
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs/python.md"


class Manual(unittest.TestCase):
    def test_every_example_prints_what_it_shows(self):
        blocks = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(encoding="utf-8"), re.M | re.S)
        self.assertTrue(blocks)
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, Path.cwd())
        os.chdir(folder.name)
        names = {}
        for block in blocks:
            shown = re.findall(r"^print\(.*\)  # (.*)$", block, re.M)
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(block, names)
            self.assertEqual(printed.getvalue().splitlines(), shown, block)
