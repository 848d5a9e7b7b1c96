"""The library refuses a problem that is set up wrongly, says why, and leaves u alone."""

import os
import sys
import unittest

import numpy as np

from support import PYTHON_LIBRARY, ROOT, SANITIZED

os.environ["HSTAR_LIBRARY"] = str(PYTHON_LIBRARY)
sys.path.insert(0, str(ROOT / "bindings/python"))
import hstar  # noqa: E402

SHAPE = (7, 9)
ONES = np.ones(SHAPE)
SIDE = np.ones(SHAPE[0])

# The steps of each faulty set-up, and words of its message.
FAULTS = [
    ([("set_side", "west", "film", SIDE)], "a film needs its coefficient h"),
    ([("set_side", "west", "film", SIDE, -SIDE)], "h[0] is -1 on the west side"),
    ([("set_side", "east", "flux", np.inf * SIDE)], "values[0] is inf on the east side"),
    ([("set_periodic", "x"), ("set_side", "west", "flux", SIDE)], "the west side has a condition, but is periodic"),
    ([("set_periodic", "x"), ("set_axisymmetric",)], "an axisymmetric mesh needs"),
    ([("set_axisymmetric", -1.0)], "an axisymmetric mesh needs"),
    ([("set_insulated", "west"), ("set_mixed", 0.1 * ONES)], "a mixed derivative needs nodes and fixed sides"),
    ([("set_mixed", 2 * ONES)], "below the root of a c"),
]


@unittest.skipIf(SANITIZED, "Python cannot load a sanitized library")
class Refusals(unittest.TestCase):
    def test_each_names_its_cause(self):
        for steps, cause in FAULTS:
            with self.subTest(cause):
                solver, u = hstar.Solver(SHAPE), 3 * ONES
                with self.assertRaises(hstar.BadInput) as refusal:
                    for name, *arguments in steps:
                        getattr(solver, name)(*arguments)
                    solver.solve(ONES, u)
                self.assertIn(cause, str(refusal.exception))
                np.testing.assert_array_equal(u, 3)

    def test_the_version_is_the_projects(self):
        self.assertIn(f"project(hstar VERSION {hstar.version()} ", (ROOT / "CMakeLists.txt").read_text())
