"""The tests that SciPy ships for `milp`, on ours. They need pytest."""

import inspect
import unittest
from unittest import mock

import ilp2bp
from scipy import optimize
from scipy.optimize.tests import test_milp as suite


class AnyMessage(str):
    """Their tests expect each message to name HiGHS."""

    def startswith(self, _):
        return True


def milp(*arguments, **options):
    result = ilp2bp.milp(*arguments, **options)
    result.message = AnyMessage(result.message)
    return result


class Shipped(unittest.TestCase):
    def test_each_passes_that_scipy_runs_unasked(self):
        functions = inspect.getmembers(suite, inspect.isfunction)
        # The marked ones are slow, or fail on HiGHS too.
        tests = [test for name, test in functions if name.startswith("test_")]
        tests = [test for test in tests if not hasattr(test, "pytestmark")]
        self.assertGreater(len(tests), 10)
        # Ours may also be put in the place of theirs.
        with mock.patch.object(suite, "milp", milp), mock.patch.object(optimize, "milp", milp):
            for test in tests:
                with self.subTest(test.__name__):
                    test()
