"""The ways in which `tune` or a gate might be fooled. test_known_times.py tests their verdicts."""

import csv
import io

from support import NO_BUDGET, PLUGINS, QUICK, SCRIPTED, VIRTUAL_CLOCK, CommandTest, known_times

KNOB = ["--plugin", PLUGINS / "knob.so"]
BUILDS = ["--plugin", f"old={PLUGINS}/scripted.so", "--plugin", f"new={PLUGINS}/scripted.so"]


class Tuning(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_given_values_stay_and_a_short_budget_is_owned_up_to(self):
        (tuned,) = self.document("tune -k rbsor:omega=1.5 -p square -n 24 -t 1", NO_BUDGET)["tuned"]
        self.assertTrue(tuned["complete"])
        self.assertEqual(list(tuned["curves"]), ["depth"])
        self.assertIn("omega=1.5", tuned["best"])
        (tuned,) = self.document("tune -k blocked -p square -n 16 -t 1 --budget 0.03", SCRIPTED, env=known_times())["tuned"]
        self.assertFalse(tuned["complete"])
        self.refused("tune -k auto -p square -n 16", "no parameters")

    def test_the_depth_leaves_the_iterates_alone(self):
        for variant in ["simd", "blocked"]:
            results = self.document(f"bench -k rbsor/{variant} -p lshape -n 70 --iterations 19 --vary depth=1,3,8,32")["results"]
            self.assertEqual(len({result["residual"] for result in results}), 1)


class Gate(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_two_builds_of_one_kernel_are_paired(self):
        gate = self.document("bench -k steady@old steady@new -p square -n 16 -t 1 --baseline steady@old --fail-if-slower 5%",
                             BUILDS, env=known_times())["gate"]
        self.assertEqual((gate["verdict"], [case["label"] for case in gate["cases"]]), ("open", ["steady@new/plugin"]))

    def test_two_builds_of_a_variant_keep_their_method(self):
        builds = [word for tag in ["old", "new"] for word in ["--plugin", f"{tag}={PLUGINS}/paced.so"]]
        gate = self.document("bench -k rbsor/paced@old rbsor/paced@new -p square -n 16 -t 1 --baseline rbsor/paced@old", builds)["gate"]
        self.assertEqual([(case["label"], case["verdict"]) for case in gate["cases"]], [("rbsor/paced@new", "measured")])

    def test_a_hundred_times_the_time_or_no_answer_closes_it(self):
        for rival, verdict in [("changed", "slower"), ("jacobi:tau=3", "untimed")]:
            gate = self.document(f"bench -k steady {rival} -p square -n 24 -t 1 --baseline steady --fail-if-slower 5%",
                                 SCRIPTED, code=1, env=known_times(change=100))["gate"]
            self.assertEqual((gate["verdict"], gate["cases"][0]["verdict"]), ("closed", verdict))
        self.refused("bench -k rbsor adi -p square -n 8 --baseline sor", "none of the kernels")
        self.refused("bench -k rbsor adi -p square -n 8 --fail-if-slower 5%", "--baseline")

    def test_a_vanished_kernel_is_inconclusive(self):
        for folder, kernels in [("before", "adi rbsor"), ("after", "adi")]:
            self.hstar(f"bench -k {kernels} -p square -n 8 -t 1 -o {folder} --plots none --no-ceilings", QUICK)
        self.hstar("compare before before --fail-if-slower 5% --fail-if-inconclusive")
        self.assertIn("inconclusive", self.hstar("compare before after --fail-if-slower 5%").stderr)
        done = self.hstar("compare before after --fail-if-slower 5% --fail-if-inconclusive", code=1)
        self.assertIn("rbsor", done.stdout)

    def test_threads_that_did_not_run_are_not_reported(self):
        run = "bench -k rbsor -p square -n 512 --iterations 2 -t 2 --plots none --no-ceilings"
        self.assertEqual(self.document(run, "-o free")["results"][0]["threads_used"], 2)
        for name, value in [("OMP_THREAD_LIMIT", "1"), ("OMP_MAX_ACTIVE_LEVELS", "0")]:
            self.assertEqual(self.document(run, "-o", name, env={name: value})["results"][0]["threads_used"], 1)
            self.assertIn(name, self.hstar("compare free", name).stdout)

    def test_what_a_plugin_prints_goes_to_standard_error(self):
        self.assertEqual(len(self.document("bench -k knob -p square -n 8", KNOB)["results"]), 1)
        done = self.hstar("bench -k knob -p square -n 8 --format csv", KNOB, QUICK)
        self.assertEqual([row["kernel"] for row in csv.DictReader(io.StringIO(done.stdout))], ["knob/plugin"])
        for word in ["loaded", "choosing"]:
            self.assertIn(word, done.stderr)
