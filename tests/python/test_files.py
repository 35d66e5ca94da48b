"""Tests of the installed package; `scripts/test-install` runs them."""

import itertools
import random
import tempfile
import unittest
import warnings
from fractions import Fraction
from pathlib import Path

import ilp2bp
import pulp
from ilp2bp import ILP2BP


def integer(problem, name, lower=0, upper=None):
    return problem.add_variable(name, lower, upper, pulp.LpInteger)


def solve(problem, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return problem.solve(ILP2BP(msg=False, **options)), problem.sol_status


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


class Pulp(unittest.TestCase):
    def test_random_problems_agree_with_brute_force(self):
        rng, statuses = random.Random(1), set()
        for _ in range(40):
            problem = pulp.LpProblem("p", rng.choice([pulp.LpMinimize, pulp.LpMaximize]))
            xs = [integer(problem, name, -2, 2) for name in ("end", "1st", "ü:x")]
            rows = [[rng.randint(-30, 30) for _ in range(4)] for _ in range(4)]
            sums = [
                pulp.lpSum(a / 10 * x for a, x in zip(row, xs, strict=False)) + row[3] / 10 for row in rows
            ]
            problem += sums[0]
            problem += sums[1] <= 0
            problem += sums[2] >= 0
            problem += sums[3] == 0
            points = ([*point, 1] for point in itertools.product(range(-2, 3), repeat=3))
            values = [[sum(map(int.__mul__, row, point)) for row in rows] for point in points]
            costs = [problem.sense * own[0] for own in values if own[1] <= 0 <= own[2] and own[3] == 0]
            status = solve(problem)[0]
            statuses.add(status)
            self.assertEqual(status, pulp.LpStatusOptimal if costs else pulp.LpStatusInfeasible)
            if costs:
                self.assertAlmostEqual(pulp.value(problem.objective), problem.sense * min(costs) / 10)
        self.assertEqual(len(statuses), 2)

    def test_no_digit_is_lost_and_no_objective_is_needed(self):
        problem = pulp.LpProblem()
        x, y = integer(problem, "x", None), integer(problem, "y", 0, 10**30)
        problem += (10**25 + 1) * x == -(10**50) - 10**25
        problem += y >= 10**30
        self.assertEqual(solve(problem), (pulp.LpStatusOptimal, pulp.LpSolutionOptimal))
        self.assertEqual((x.value(), y.value()), (-(10**25), 10**30))

    def test_a_float_is_the_fraction_that_it_nearly_is(self):
        for factor, side, least, as_printed in [(1 / 3, 1, 3, 4), (0.1, 0.1 + 0.2, 3, 4), (0.3333, 1, 4, 4)]:
            problem = pulp.LpProblem()
            x = integer(problem, "x")
            problem += x / 7
            problem += factor * x >= side
            solver = ILP2BP(msg=False)
            problem.solve(solver)
            self.assertEqual((x.value(), solver.result.objective), (least, Fraction(least, 7)))
            solve(problem, fractions=False)
            self.assertEqual(x.value(), as_printed)

    def test_what_cannot_be_honoured_is_refused(self):
        problem = pulp.LpProblem(sense=pulp.LpMaximize)
        x, y = integer(problem, "x", 0, 1), integer(problem, "y", 0, 1)
        problem += x + y
        for sets in (problem.sos1, problem.sos2):
            sets["one"] = {x: 1, y: 2}
            with self.assertRaisesRegex(pulp.PulpSolverError, "SOS"):
                solve(problem)
            sets.clear()
        x.lowBound = float("inf")
        with self.assertRaisesRegex(pulp.PulpSolverError, "finite"):
            solve(problem)

    def test_unbounded(self):
        problem = pulp.LpProblem(sense=pulp.LpMaximize)
        problem += integer(problem, "x")
        self.assertEqual(solve(problem), (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded))

    def test_a_time_limit_is_not_optimal(self):
        for may_miss, found in [(0, pulp.LpSolutionNoSolutionFound), (None, pulp.LpSolutionIntegerFeasible)]:
            problem, rng = pulp.LpProblem(), random.Random(1)
            xs = [integer(problem, f"x{index}", 0, 1) for index in range(120)]
            misses = [integer(problem, f"miss{index}", 0, may_miss) for index in range(13)]
            problem += pulp.lpSum(misses)
            for miss in misses:
                factors = [rng.randrange(1000) for _ in xs]
                problem += pulp.lpDot(factors, xs) + miss == sum(factors) // 2
            self.assertEqual(solve(problem, timeLimit=3), (pulp.LpStatusNotSolved, found))

    def test_a_continuous_variable_needs_a_grid(self):
        problem = pulp.LpProblem(sense=pulp.LpMaximize)
        x, y = (problem.add_variable(name, 0) for name in "xy")
        problem += x + y
        problem += 3 * x + 7 * y <= 1
        self.assertEqual((solve(problem)[0], x.value()), (pulp.LpStatusOptimal, Fraction(1, 3)))
        problem += 5 * x + 2 * y <= 1
        with self.assertRaisesRegex(pulp.PulpSolverError, "continuous"):
            solve(problem)
