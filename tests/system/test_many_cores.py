"""The model of many cores, on kernels whose structure is known; and what it says of the others."""

import json
import subprocess
import unittest

from support import PLUGINS

MODEL = PLUGINS / "model/many_cores"

# The least bound on the speed-up; and the whole barriers and waits for neighbours in an iteration.
ON_EIGHT_THREADS = [
    ("pscr", "square", 6, 9, 0),
    ("adi", "lshape", 6, 2, 0), ("adi", "variable", 7, 2, 0), ("iadi", "lshape", 6, 4, 0), ("adi-dr", "variable", 7, 2, 0),
    ("rbsor", "lshape", 6, 0, 0), ("rbsor", "variable", 7, 0, 0), ("rbsor", "cube", 6, 3, 0),
    ("cheb2", "lshape", 6, 0, 2), ("line-sor", "variable", 7, 0, 1),
    ("cg", "lshape", 7, 2, 2), ("cg", "cube", 6, 5, 0),
    ("multigrid", "square", 5.5, 6, 19), ("multigrid", "lshape", 4, 12, 46), ("multigrid", "triangle", 4.5, 6, 24),
    ("multigrid", "variable", 6, 300, 118),
    ("amg", "lshape", 6, 68, 176), ("ccmg", "variable", 6, 19, 27),
]


def modelled(arguments):
    return json.loads(subprocess.run([MODEL, *arguments.split()], check=True, capture_output=True).stdout)


@unittest.skipUnless(MODEL.exists(), "the model needs gcc, and -DHSTAR_MODEL=ON")
class Model(unittest.TestCase):
    def test_a_serial_kernel_gains_nothing(self):
        counts = modelled("sor/naive square 257 8")
        self.assertEqual((counts["iterating"], counts["barriers"]), (1, 0))

    def test_two_even_loops_gain_the_number_of_threads(self):
        counts = modelled("rbsor/naive square 257 8 pages")
        self.assertEqual(counts["barriers"], 2)
        self.assertAlmostEqual(counts["iterating"], 8, delta=0.1)
        self.assertGreater(counts["local_pages"], 0.95)

    def test_the_counts_repeat(self):
        self.assertEqual(modelled("multigrid lshape 257 4 pages"), modelled("multigrid lshape 257 4 pages"))

    def test_the_direct_solver_scales_and_keeps_its_pages(self):
        counts = modelled("auto square 512 16 pages")
        self.assertGreater(counts["iterating"], 8)
        self.assertGreater(counts["local_pages"], 0.8)

    def test_each_kernel_shares_its_work_and_its_pages(self):
        for kernel, problem, least, barriers, near_waits in ON_EIGHT_THREADS:
            with self.subTest(kernel=kernel, problem=problem):
                counts = modelled(f"{kernel} {problem} {48 if problem == 'cube' else 512} 8 pages")
                self.assertGreater(counts["iterating"], least)
                self.assertEqual((int(counts["barriers"]), int(counts["near_waits"])), (barriers, near_waits))
                self.assertGreater(counts["local_pages"], 0.94)

    def test_assembling_choosing_and_setting_up_are_shared(self):
        for kernel in ["adi", "rbsor", "multigrid", "amg"]:
            with self.subTest(kernel=kernel):
                counts = modelled(f"{kernel} variable 384 8")
                self.assertGreater(min(counts["assembling"], counts["setting_up"]), 4)
