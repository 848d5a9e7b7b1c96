"""perf events and a real likwid-perfctr, on qemu's emulated PMU. `scripts/test --counters` runs it."""

import json
import os
import unittest
from pathlib import Path

from guest import boot
from known_loop import KNOWN_LOOP, check_known_loop

ROOT = Path(__file__).resolve().parents[2]
# A waiting thread must sleep, or its instructions would depend on the moment.
PROFILE = "OMP_WAIT_POLICY=passive HSTAR_BARRIER_NS=100 {} hstar profile -k adi/naive -p poisson -n 256 --iterations 2 --sample-time 0.001 --format json"
PARANOID = "echo {} > /proc/sys/kernel/perf_event_paranoid"


class Counted(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        commands = {"setting": PARANOID.format(2), "crowded": PROFILE.format("crowd") + " -t 1 --counters perf"}
        commands["known loop"] = f"hstar profile {KNOWN_LOOP} --plugin /padded.so --counters perf --sample-time 0.001 --format json"
        for threads in [1, 2]:
            commands[f"perf {threads}"] = PROFILE.format("") + f" -t {threads} --counters perf"
            commands[f"likwid {threads}"] = PROFILE.format("") + f" -t {threads} --group BRANCH"
        commands["refused"] = (PARANOID.format(3) + "; mkdir -p /etc; echo 'guest:x:9:9::/tmp:/bin/sh' > /etc/passwd; chmod 777 /tmp; "
                               "su guest -c \"PATH=$PATH hstar profile -k stream -p square -n 8 --iterations 1 -t 1\" 2>&1")
        cls.said = boot(Path(os.environ.get("HSTAR_PMU_FOLDER", ROOT / "build-pmu")), ROOT, commands)

    def document(self, name):
        text = self.said[name]
        self.assertIn("{", text, text)
        return json.loads(text[text.index("{"):text.rindex("}") + 1])

    def result(self, name):
        return self.document(name)["results"][0]

    def counter(self, name, wanted):
        return next(counter for counter in self.result(name)["counters"] if (counter["source"], counter["name"]) == ("perf", wanted))

    def instructions_in(self, result, region):
        (row,) = (row for row in result["likwid"][region][0]["events"] if row["name"] == "INST_RETIRED")
        return sum(row["values"]) / result["unknowns"] / result["counted_iterations"]

    def test_a_known_loop_is_counted(self):
        self.assertAlmostEqual(check_known_loop(self, self.document("known loop")), 2, delta=0.002)

    def test_the_cpu_is_named_and_gives_no_traffic(self):
        self.assertEqual(self.document("perf 1")["machine"]["cpu"], "Arm Cortex-A57")
        self.assertIsNone(self.counter("perf 1", "memory_traffic")["value"])

    def test_the_two_sources_agree(self):
        for threads in [1, 2]:
            by_perf, marked = self.counter(f"perf {threads}", "instructions"), self.result(f"likwid {threads}")
            print(threads, by_perf["value"], self.instructions_in(marked, "all"))
            self.assertEqual((len(by_perf["per_thread"]), len(marked["likwid"]["all"][0]["cpus"])), (threads, threads))
            self.assertAlmostEqual(self.instructions_in(marked, "all") / by_perf["value"], 1, delta=0.01)
            self.assertAlmostEqual(sum(self.instructions_in(marked, axis) for axis in "xy") / by_perf["value"], 1, delta=0.03)

    def test_counters_that_take_turns_are_scaled_and_keep_their_ratio(self):
        crowded = self.counter("crowded", "instructions")
        print(crowded)
        self.assertLess(crowded["counted_share"], 0.9)
        self.assertAlmostEqual(crowded["value"] / self.instructions_in(self.result("likwid 1"), "all"), 1, delta=0.01)
        self.assertAlmostEqual(self.counter("crowded", "cpi")["value"], self.counter("perf 1", "cpi")["value"], delta=1e-3)

    def test_debians_default_is_named_as_the_obstacle(self):
        self.assertIn("paranoid to 2 (Debian's default is 3)", self.said["refused"])
        self.assertRegex(self.said["refused"], "LIKWID cannot count here.*paranoid")
