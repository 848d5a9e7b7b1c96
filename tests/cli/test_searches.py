"""The searches for parameters that `crossover` makes, and the options that choose what is ranked."""

import os
import unittest

from support import VIRTUAL_CLOCK, CommandTest

# On the virtual clock, this is time enough for a whole search.
WHOLE_SEARCH = "--tune-time 1000"


class Searches(CommandTest):
    clock = VIRTUAL_CLOCK

    def by_theory_and_by_search(self, kernel, problem, n):
        theory = self.result("-t 1 -k", kernel, "-p", problem, "-n", n)
        results = self.document("crossover -t 1 -k", kernel, "-k sor:omega=1.5 -p", problem, "-n", f"{n - 1},{n}", WHOLE_SEARCH)["results"]
        (searched,) = [result for result in results if (result["label"], result["n"]) == (theory["label"], n)]
        self.assertEqual(searched["status"], "converged")
        return theory, searched

    def test_line_sor_gains_from_a_factor_above_youngs(self):
        theory, searched = self.by_theory_and_by_search("line-sor", "lshape", 30)
        self.assertLess(searched["iterations"], theory["iterations"])
        self.assertGreater(searched["parameters"]["omega"], theory["parameters"]["omega"])

    def test_the_parameters_of_a_preconditioner_are_searched(self):
        theory, searched = self.by_theory_and_by_search("cg:precond=adi", "lshape", 24)
        self.assertNotEqual(searched["parameters"], theory["parameters"])

    def test_the_cycle_that_multigrid_finds_repeats_its_count(self):
        theory, searched = self.by_theory_and_by_search("multigrid", "poisson", 24)
        self.assertNotEqual(searched["parameters"], theory["parameters"])
        settings = ",".join(f"{name}={value}" for name, value in searched["parameters"].items())
        self.assertEqual(self.result(f"-t 1 -k multigrid:{settings} -p poisson -n 24")["iterations"], searched["iterations"])

    @unittest.skipUnless(os.environ.get("HSTAR_PEERS") == "ON", "this build has no peers")
    def test_a_peer_is_searched_too(self):
        theory, searched = self.by_theory_and_by_search("pfmg", "poisson", 16)
        self.assertLessEqual(searched["iterations"], theory["iterations"])


class Defaults(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_race_ranks_by_the_call_that_was_asked_for(self):
        for time in ["call", "first-call"]:
            results = self.document("race -k multigrid adi -p poisson -n 12 -t 1 --time", time)["results"]
            self.assertEqual({result["time"] for result in results}, {time})
