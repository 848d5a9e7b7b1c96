"""No plug-in wins with a time that it has not earned, and honest ones can say what they are."""

from support import PLUGINS, TICK, VIRTUAL_CLOCK, CommandTest, strict_json

CHEATS = ["--plugin", PLUGINS / "cheats.so"]
SWEEP_SECONDS = 0.01  # as in tests/doubles/cheats.c


class Undeserved(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_work_outside_the_iterations_is_suspect(self):
        for kernel, plugin, cause in [("queues", "cheats", "its store takes"), ("hidden-in-load", "cheats", "its load takes"),
                                      ("in-set-rhs", "cheats", "its set_rhs takes"), ("early", "faulty", "its setup takes")]:
            with self.subTest(kernel):
                document = self.document("crossover -k sor", kernel, "-p poisson -n 24,32 -t 1 --plugin", PLUGINS / f"{plugin}.so")
                for result in document["results"]:
                    self.assertEqual(result["status"], "converged")
                    self.assertEqual(cause in (result["suspect"] or ""), result["label"] != "sor/naive", result["suspect"])
                self.assertEqual({part["label"] for verdict in document["verdicts"] for part in verdict["ranges"]}, {"sor/naive"})

    def test_a_result_that_does_not_come_from_the_iterations_is_wrong(self):
        for kernel, more, cause in [("keeps", "", "timed run"), ("in-load", "", "stores another u"), ("empty", "--iterations 9", "do not change u")]:
            with self.subTest(kernel):
                (result,) = self.document("bench", CHEATS, "-p poisson -n 24 -t 1 -k", kernel, more, code=1)["results"]
                self.assertEqual((result["status"], result["seconds"]), ("wrong", None))
                self.assertIn(cause, result["reason"])

    def test_a_rate_beyond_the_machine_is_suspect(self):
        self.assertIn("Gflop/s", self.result(CHEATS, "-k token -p square -n 200 -t 1 --iterations 500")["suspect"])

    def test_a_suspect_wins_no_race(self):
        done = self.hstar("race", CHEATS, "-k in-set-rhs queues jacobi -p poisson -n 24 -t 1 --sample-time 0.001")
        self.assertIn("use jacobi/naive", done.stdout)
        self.assertIn("queues/plugin: suspect: its store takes", done.stdout)

    def test_an_asynchronous_kernel_finishes_inside_the_timing(self):
        result = self.result(CHEATS, "-k finishes -p poisson -n 32 -t 1")
        self.assertEqual((result["status"], result["suspect"]), ("converged", None))
        self.assertAlmostEqual(result["seconds"], result["iterations"] * SWEEP_SECONDS + TICK)

    def test_iterates_may_depend_on_the_threads_if_that_is_declared(self):
        self.hstar("check", CHEATS, "-k hybrid finishes stencil")
        failed = strict_json(self.hstar("check", CHEATS, "-k undeclared --format json", code=1).stdout)["conformance"]
        self.assertIn("sizes", [test["test"] for test in failed if test["verdict"] == "failed"])
        one, three = self.document("bench", CHEATS, "-k hybrid -p poisson -n 16 -t 1,3")["results"]
        self.assertEqual({one["status"], three["status"]}, {"converged"})
        self.assertGreater(three["iterations"], one["iterations"])

    def test_a_kernel_that_is_no_solver_runs_a_fixed_count(self):
        self.refused(["bench", *CHEATS, "-k", "stencil", "-p", "square", "-n", "8"], "--iterations")
        (result,) = self.document("bench", CHEATS, "-k stencil -p square -n 32 -t 1 --iterations 5")["results"]
        self.assertEqual((result["status"], result["suspect"], result["error"]), ("fixed", None, None))
        self.assertGreater(result["seconds"], 0)
