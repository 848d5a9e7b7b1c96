"""A sweep that passes the check on memory does not run out of it.

Each sweep first runs under a limit that is far too low, so that hstar says how much it needs. It then runs with just
that much address space, which bounds its resident memory too.
"""

import json
import os
import re
import resource
import subprocess
import unittest

from support import BRIEF, HSTAR, QUICK, SANITIZED, CommandTest, strict_json, words

MIB = 2**20
UNITS = {"MiB": MIB, "GiB": 2**30}
# Enough to start the program and its threads, but not for the meshes below.
TOO_LITTLE = 56 * MIB
STACK = MIB
# A message has three digits.
ROUNDING_OF_MESSAGE = 1.005
# An estimate that is far too high would refuse sweeps that fit.
MOST_OVERESTIMATE = 4

# Arrays just over 2 or 4 MiB are large beside the program, and leave the most of their last huge page unused.
N_IN_2D, N_IN_3D = (515, 64) if BRIEF else (725, 80)
VARIABLE = "[equation]\na = 1 + x * y\nc = 2 - x\ns = 1\n"
PROBLEMS = {
    "laplace.ini": "[equation]\ns = 1\n",
    "variable.ini": VARIABLE,
    "convection.ini": VARIABLE + "vx = 10\nvy = 5 * x\n",
    "mixed.ini": "[equation]\nb = 0.3\ns = 1\n",
    "cube.ini": "[domain]\nz = 0 1\n" + VARIABLE,
}
# These spare the choice of parameters its long estimates of spectra, and still set the kernel up in full.
GIVEN_VALUES = {"jacobi": ":tau=0.1", "richardson": ":low=0.001,high=16"}


def limit_to(size):
    def set_limits():
        resource.setrlimit(resource.RLIMIT_AS, (int(size), int(size)))
        resource.setrlimit(resource.RLIMIT_STACK, (STACK, STACK))
    return set_limits


@unittest.skipIf(SANITIZED, "the sanitizer needs more address space")
class Estimate(CommandTest):
    def setUp(self):
        super().setUp()
        for name, text in PROBLEMS.items():
            (self.folder / name).write_text(text)

    def estimate(self, command):
        message = self.hstar(command, code=2, preexec_fn=limit_to(TOO_LITTLE)).stderr
        size, unit = re.search(r"needs about ([\d.]+) (\w+) of memory", message).groups()
        return float(size) * UNITS[unit] * ROUNDING_OF_MESSAGE

    def run_within(self, command, size):
        """Returns the results, and the peak of resident memory in bytes."""
        arguments = [HSTAR, *words([command, QUICK, "--format json"])]
        with open(self.folder / "output", "w") as output, open(self.folder / "errors", "w") as errors:
            child = subprocess.Popen(arguments, cwd=self.folder, stdout=output, stderr=errors, preexec_fn=limit_to(size))
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        self.assertEqual(child.returncode, 0, (self.folder / "errors").read_text())
        return strict_json((self.folder / "output").read_text())["results"], usage.ru_maxrss * 1024

    def check(self, command):
        estimate = self.estimate(command)
        results, peak = self.run_within(command, estimate)
        self.assertLessEqual({result["status"] for result in results}, {"fixed", "converged"})
        self.assertLess(estimate, MOST_OVERESTIMATE * peak)

    def kernels_that_take(self, problem):
        listed = json.loads(self.hstar("list --format json").stdout)["kernels"]
        names = [kernel["name"] + GIVEN_VALUES.get(kernel["method"], "") for kernel in listed if not kernel["package"]]
        names += ["cg:precond=multigrid", "gcr:precond=amg"]
        results = self.document("bench -n 8 -t 1 --iterations 1 -p", problem, "-k", names)["results"]
        return [name for name, result in zip(names, results) if result["status"] == "fixed"]

    def test_every_kernel(self):
        """The brief run gives each kernel one of the problems that it takes, in turn."""
        problems_of = {}
        for problem in ["poisson", "variable.ini", "convection.ini", "cube.ini", "mixed.ini"]:
            for kernel in self.kernels_that_take(problem):
                problems_of.setdefault(kernel, []).append(problem)
        for turn, (kernel, problems) in enumerate(problems_of.items()):
            for problem in [problems[turn % len(problems)]] if BRIEF else problems:
                n = N_IN_3D if problem == "cube.ini" else N_IN_2D
                with self.subTest(kernel=kernel, problem=problem):
                    self.check(f"bench -k {kernel} -p {problem} -n {n} -t 1 --iterations 1")

    def test_whole_calls_with_their_estimates_of_the_error(self):
        for arguments in ["-k auto -p laplace.ini", "-k multigrid -p variable.ini --time call"]:
            with self.subTest(arguments):
                self.check(f"bench {arguments} -n {N_IN_2D} -t 1")

    def test_six_teams_that_do_not_fit_together_run_in_turns(self):
        command = f"bench -k multigrid -p variable.ini -n {N_IN_2D} -t 1,2,3,4,5,6 --iterations 1"
        results, _ = self.run_within(command, 1.7 * self.estimate(command))
        self.assertEqual([result["threads"] for result in results], [1, 2, 3, 4, 5, 6])
        self.assertIn("in turns", (self.folder / "errors").read_text())
