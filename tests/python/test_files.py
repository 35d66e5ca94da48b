"""The calls on files. `scripts/test-install` runs these tests on the installed package."""

import subprocess
import sys
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path

import ilp2bp


class Files(unittest.TestCase):
    def file(self, text):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        path = Path(folder.name) / "-a model.lp"
        path.write_text(text)
        return path

    def test_values_are_integers_of_any_size(self):
        result = ilp2bp.check(self.file("min\nst\n x = 1e5000\n 3 y = 6\ngen x y\nend"), threads=1)
        self.assertTrue(result.solution == {"x": 10**5000, "y": 2})
        self.assertIs(type(result.solution["y"]), int)

    def test_an_optimum_may_be_a_fraction(self):
        result = ilp2bp.optimize(self.file("max\n y\nst\n 3 y - x <= 0\n x <= 1\ngen x\nend"), timeout=60)
        self.assertEqual((result.verdict, result.objective), ("optimal", Fraction(1, 3)))
        self.assertEqual(result.solution, {"y": Fraction(1, 3), "x": 1})

    def test_infeasible_has_no_solution(self):
        result = ilp2bp.check(self.file("min\nst\n 2 x = 1\ngen x\nend"))
        self.assertEqual((result.verdict, result.solution), ("infeasible", None))

    def test_rounded_fractions_give_a_warning(self):
        result = ilp2bp.check(self.file("min\nst\n 0.33333333 x = 1\ngen x\nend"))
        self.assertRegex(result.warnings[0], "looks like 1/3")

    def test_any_checker_is_believed_only_on_request(self):
        file = self.file("min\nst\n 2 x = 1\ngen x\nend")
        tool = {"with_": "sh -c 'echo unsat'", "format": "btor2", "options": ["--no-presolve"]}
        doubted, trusted = ilp2bp.check(file, **tool), ilp2bp.optimize(file, **tool, trust=True)
        self.assertEqual((doubted.verdict, doubted.evidence), ("unknown", None))
        self.assertEqual((trusted.verdict, trusted.evidence), ("infeasible", "trusted"))

    def test_errors_name_their_cause(self):
        with self.assertRaisesRegex(ilp2bp.Error, r"model\.lp:3"):
            ilp2bp.check(self.file("min\nst\n x ** 2 = 1\nend"))
        with self.assertRaisesRegex(ilp2bp.Error, "positive number of seconds"):
            ilp2bp.check("missing.lp", timeout=-1)

    def test_the_package_is_typed(self):
        self.assertTrue((Path(ilp2bp.__file__).parent / "py.typed").exists())

    def test_no_modelling_tool_is_loaded_unasked(self):
        code = "import ilp2bp, sys; sys.exit(bool({'pulp', 'pyomo', 'scipy', 'numpy'} & set(sys.modules)))"
        self.assertEqual(subprocess.run([sys.executable, "-c", code], check=False).returncode, 0)

    def test_emit_gives_text_or_bytes(self):
        file = self.file("min\nst\n 2 x = 4\ngen x\nend")
        self.assertIn("reach_error", ilp2bp.emit(file))
        self.assertTrue(ilp2bp.emit(file, "aiger", encoding="unary").startswith(b"aig "))

    def test_a_core_names_rows_and_bounds(self):
        core = ilp2bp.core(self.file("min\nst\n a: x + y <= -1\n b: x - y <= 7\nend"))
        self.assertEqual((core.rows, core.bounds), (("a",), (("x", "lower"), ("y", "lower"))))
        with self.assertRaisesRegex(ilp2bp.Error, "feasible"):
            ilp2bp.core(self.file("min\nst\n x + y <= 1\nend"))
