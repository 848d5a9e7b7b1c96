"""Counters from each source, LIKWID's markers, and captures from real machines."""

import collections
import os
import shutil
import subprocess
import unittest
from pathlib import Path

from support import HSTAR, PINNED, QUICK, ROOT, SANITIZED, VIRTUAL_CLOCK, CommandTest, environment, strict_json

RECORDER = str(Path(HSTAR).parent / "tests/recorder")
CAPTURES = Path(os.environ.get("HSTAR_LIKWID_CAPTURES", ROOT.parent / "shared/likwid"))
CPUS = sorted(os.sched_getaffinity(0))
two_cpus = unittest.skipIf(len(CPUS) < 2, "needs two CPUs")


def values(result, source):
    return {c["name"]: c["value"] for c in result["counters"] if c["source"] == source}


def stand_in(mode):
    return {"PATH": f"{ROOT / 'tests/doubles'}:{os.environ['PATH']}", "STAND_IN_MODE": mode,
            "STAND_IN_LIBRARY": RECORDER, "OMP_NUM_THREADS": "1"}


class Likwid(CommandTest):
    clock = VIRTUAL_CLOCK

    @two_cpus
    def test_groups_are_chosen_run_and_combined(self):
        for mode, energy in [("ok", None), ("zen3", 50)]:
            (result,) = self.document("profile -k adi/naive -p poisson -n 100 -t 2 --force -o .", env=stand_in(mode))["results"]
            counted = values(result, "likwid")
            updates = 99**2 * result["counted_iterations"]
            expected = {"flop_rate": 4, "vector_share": 75, "l2_bandwidth": 40, "l3_bandwidth": 10, "memory_bandwidth": 8,
                        "memory_traffic": 4e9 / updates, "l2_traffic": 20e9 / updates, "l3_traffic": 5e9 / updates,
                        "operational_intensity": 0.5, "cpi": 1.25, "energy": energy and 1e9 * energy / updates,
                        "instructions": 4000 / updates, "cycles": None}
            self.assertEqual(counted.keys(), expected.keys())
            for name, value in expected.items():
                self.assertAlmostEqual(counted[name], value, msg=name)
            self.assertEqual([phase["name"] for phase in result["phases"] if "counters" in phase], ["x", "y"])
            self.assertEqual(result["traffic"]["source"], "likwid")
            self.assertEqual((result["model"]["bytes_per_unknown"], values(result, "model")["memory_traffic"]), (64, None))
            self.assertIn("(counted)", result["bound"])
            self.assertIn("(counters)", (self.folder / "roofline.svg").read_text())
            self.assertIn("adi/naive: L3", (self.folder / "traffic.svg").read_text())

    @two_cpus
    def test_a_thread_that_stays_idle_is_left_out(self):
        (result,) = self.document("profile -k adi -p poisson -n 16 -t 2", env=stand_in("ok"))["results"]
        self.assertEqual((result["threads_used"], values(result, "likwid")["flop_rate"], values(result, "likwid")["cpi"]), (1, 3, 1))

    def test_a_named_group_runs_alone(self):
        (result,) = self.document("profile -k adi -p square -n 8 -t 1 --group L2", env=stand_in("ok"))["results"]
        self.assertEqual([block["group"] for block in result["likwid"]["all"]], ["L2"])
        self.assertIsNone(values(result, "likwid")["flop_rate"])
        self.refused("profile -k adi -p square -n 8 --group L9", "'L9'", env=stand_in("ok"))

    def test_a_failing_likwid_is_explained(self):
        for mode, cause in [("unknown-cpu", "no groups for this CPU"), ("no-regions", "no marker region"),
                            ("no-access", "Cannot access the counters"), ("crash", "ended with code 139"), ("no-access", "paranoid is 3")]:
            self.assertIn(cause, self.hstar("profile -k adi -p square -n 8 --counters likwid", code=1, env=stand_in(mode)).stderr)
        self.assertIn("install", self.hstar("profile -k adi -p square -n 8 --counters likwid", code=1, env={"PATH": str(self.folder)}).stderr)

    def test_a_likwid_that_hangs_is_stopped(self):
        fast_clock = {"VIRTUAL_CLOCK_TICK": "0.1"}  # hstar reads the clock every 20 ms while it waits.
        done = self.hstar("profile -k adi -p square -n 8 --counters likwid", code=1, env={**stand_in("hang"), **fast_clock})
        self.assertIn("did not finish", done.stderr)

    def test_one_failing_group_loses_only_its_own_counters(self):
        (result,) = self.document("profile -k adi -p square -n 8 -t 1", code=1, env=stand_in("fails-on-L3"))["results"]
        self.assertEqual((values(result, "likwid")["l3_bandwidth"], values(result, "likwid")["l2_bandwidth"]), (None, 20))

    def test_without_counters_the_rest_is_still_given(self):
        document = self.document("profile -k rbsor -p poisson -n 64 -t 1", env=stand_in("unknown-cpu"))
        (result,) = document["results"]
        self.assertGreater(result["seconds"], 0)
        self.assertEqual(set(values(result, "likwid").values()), {None})
        self.assertGreater(values(result, "model")["flop_rate"], 0)
        self.assertIn("(modelled)", result["bound"])
        self.assertEqual(values(result, "perf-software").keys(), {"task_clock", "page_faults", "context_switches", "migrations"})
        self.assertNotIn(0, [values(result, "perf-software")["task_clock"], *values(result, "perf").values()])
        for counter in result["counters"]:
            self.assertEqual(counter["value"] is None, bool(counter.get("reason")), counter)
        machine = strict_json(self.hstar("machine --quick --format json", env=stand_in("unknown-cpu")).stdout)["machine"]
        self.assertEqual(machine["counters"], document["machine"]["counters"])


class Markers(CommandTest):
    clock = VIRTUAL_CLOCK

    @two_cpus
    def test_every_thread_registers_starts_and_stops_each_region_in_order(self):
        done = self.hstar("bench -k adi/naive rbsor/simd -p square -n 200 -t 2 --iterations 3", QUICK, env={
            **PINNED, "LIKWID_MODE": "1", "LIKWID_EVENTS": "L2", "LIKWID_THREADS": f"{CPUS[0]},{CPUS[1]}",
            "LIKWID_FILEPATH": "calls", "LD_LIBRARY_PATH": RECORDER})
        self.assertNotIn("likwid", done.stderr.lower())
        first, *calls, last = [line.split() for line in (self.folder / "calls").read_text().splitlines()]
        self.assertEqual((first[0], last[0]), ("init", "close"))
        seen = collections.defaultdict(list)
        for call, thread, cpu, tag in calls:
            seen[tag, int(thread), int(cpu)].append(call)
        # One pass for each region, however many samples were timed.
        tags = {"r1-adi_naive-n200-t2.all": 1, "r1-adi_naive-n200-t2.x": 3, "r1-adi_naive-n200-t2.y": 3, "r2-rbsor_simd-n200-t2.all": 1}
        self.assertEqual(seen, {(tag, thread, CPUS[thread]): ["register"] + ["start", "stop"] * passes
                                for tag, passes in tags.items() for thread in (0, 1)})
        for tag in tags:
            self.assertEqual([call for call, *_, name in calls if name == tag][:4], ["register"] * 2 + ["start"] * 2)

    @two_cpus
    def test_the_order_of_cpus_does_not_rest_on_a_rotation(self):
        order = f"{CPUS[1]},{CPUS[0]}"
        result = self.result("-k adi/naive -p square -n 100 -t 2 --iterations 2", env={
            **PINNED, "LIKWID_MODE": "1", "LIKWID_EVENTS": "L2", "LIKWID_THREADS": order, "LIKWID_PIN": order,
            "LIKWID_FILEPATH": "calls", "LD_LIBRARY_PATH": RECORDER})
        self.assertEqual(result["cpus"], CPUS[1::-1])

    def test_outside_likwid_it_is_neither_loaded_nor_mentioned(self):
        done = self.hstar("solve -k adi -p square -n 8", QUICK, env={"LD_DEBUG": "libs"})
        self.assertNotIn("likwid", (done.stdout + done.stderr).lower())

    @two_cpus
    @unittest.skipIf(SANITIZED or not shutil.which("likwid-pin"), "needs likwid-pin, whose preload the sanitizer refuses")
    def test_the_real_likwid_pin_decides_where_threads_run(self):
        for order in (CPUS[:2], CPUS[1::-1]):
            done = subprocess.run(["likwid-pin", "-q", "-c", f"{order[0]},{order[1]}", f"./{Path(HSTAR).name}",
                                   *"solve -k adi/naive -p square -n 100 --format json".split(), *QUICK],
                                  cwd=Path(HSTAR).parent, env=environment(PINNED), capture_output=True, text=True, check=True)
            document = strict_json(done.stdout)
            self.assertEqual((document["machine"]["pinned_by"], document["results"][0]["cpus"]), ("LIKWID_PIN", order))


@unittest.skipIf(SANITIZED, "valgrind cannot run a sanitized program")
class Simulated(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_blocking_saves_misses_and_the_figures_repeat(self):
        def simulate(kernels):
            results = self.document("profile -p poisson -n 400 --iterations 2 -t 1 --counters simulated -k", kernels)["results"]
            return [values(result, "simulated") for result in results]
        (naive, blocked, stream), again = simulate("adi/naive adi/blocked stream"), simulate("adi/naive")
        self.assertLess(blocked["l1_misses"], naive["l1_misses"] / 2)
        self.assertAlmostEqual(stream["l1_misses"], 2 / 8, delta=0.01)  # two arrays, eight values a line
        self.assertAlmostEqual(again[0]["l1_misses"], naive["l1_misses"], delta=0.01)


class Import(CommandTest):
    def capture(self, start):
        paths = sorted(CAPTURES.glob(f"{start}*.[ct][sx][vt]"))
        if not paths:
            self.skipTest(f"no real captures in {CAPTURES}; HSTAR_LIKWID_CAPTURES names their folder")
        self.hstar("profile --import", paths[0])
        document = strict_json(self.hstar("profile --format json --import", paths[0]).stdout)
        return document["machine"]["cpu"], document["results"]

    def expect(self, result, **expected):
        for name, value in expected.items():
            self.assertAlmostEqual(values(result, "likwid")[name], value, delta=value and 1e-3 * value, msg=name)

    def test_version_4_with_markers(self):
        _, results = self.capture("coffeelake_FLOPS_DP")
        self.assertEqual((len(results), results[2]["kernel"], results[2]["cpus"], results[2]["seconds"]), (4, "multMatMat_NAO_OTIM", [3], 0.001895))
        self.expect(results[2], flop_rate=2.2130920, vector_share=0, cpi=0.4840, memory_bandwidth=None)

    def test_version_5_from_a_file(self):
        _, results = self.capture("coffeelake_MEM")
        self.assertEqual((len(results), results[0]["kernel"]), (3, "NEWTON"))
        self.expect(results[0], memory_bandwidth=5.7938391, cpi=1.3468, flop_rate=None)

    def test_dashes_are_missing_values(self):
        _, results = self.capture("haswellEP")
        self.assertEqual(len(results), 34)
        self.expect(results[0], memory_bandwidth=0.0086058, **{"CAS_COUNT_RD:MBOX2C0": None})

    def test_many_regions_among_the_programs_output(self):
        _, results = self.capture("icelake_MEM_DP_marker_1thread_stdout")
        self.assertEqual(len(results), 22)
        self.assertIn("CalcHydroConstraintForElems", [r["kernel"] for r in results])
        self.expect(results[0], flop_rate=0.3161472, memory_bandwidth=20.8551218, energy=170.9847, operational_intensity=0.3161472 / 20.8551218)

    def test_socket_counts_are_not_multiplied_by_threads(self):
        _, results = self.capture("sapphirerapids")
        self.assertEqual([r["threads"] for r in results], [1, 2])
        self.expect(results[1], flop_rate=5.738198, memory_bandwidth=1.2597957, energy=652.5497, vector_share=6.074,
                    operational_intensity=5.738198 / 1.2597957, cpi=0.35467, **{"CAS_COUNT_RD:MBOX8C0": None})
        cpu, (result,) = self.capture("zen2")
        self.assertEqual((cpu, result["threads"], result["seconds"]), ("AMD EPYC 7302 16-Core Processor", 8, 392.7997))
        self.expect(result, memory_bandwidth=55.2059125, cpi=1.0305, **{"RETIRED_INSTRUCTIONS:PMC0": 9826487708153})

    def test_nil_mpirun_and_an_impossible_rate(self):
        self.assertEqual({r["threads"] for r in self.capture("icelake*nil")[1]}, {11})
        self.assertEqual([r["cpus"] for r in self.capture("icelake_MEM_DP_mpirun")[1]], [[0], list(range(8))])
        suspects = [r for r in self.capture("icelake*impossible")[1] if r["suspect"]]
        self.assertIn(41193, [round(values(r, "likwid")["flop_rate"]) for r in suspects])

    def test_real_drawn_tables(self):
        (result,) = self.capture("icelake_L3_mpirun")[1]
        self.expect(result, **{"L3|MEM evict bandwidth [MBytes/s]": 60089.0885})
        self.expect(self.capture("icelake_custom")[1][0], **{"DTLB_LOAD_MISSES_CAUSES_A_WALK:PMC1": 91153341})

    def test_a_whole_capture_needs_no_last_newline_and_avx_flops_are_no_total(self):
        text = "TABLE,Group 1 Raw,FLOPS_AVX,1\nEvent,Counter,Core 0\nA,B,1\nTABLE,Group 1 Metric,FLOPS_AVX,1\nMetric,Core 0\nPacked DP [MFLOP/s],"
        for ending in ["2500.0000", "2.500000e+03", "2500,"]:
            (self.folder / "in.csv").write_text(text + ending)
            self.expect(strict_json(self.hstar("profile --import in.csv --format json").stdout)["results"][0], flop_rate=None, avx_flop_rate=2.5)
        (self.folder / "in.csv").write_text(text + "25")
        self.refused("profile --import in.csv", "cut off")

    def test_drawn_tables_are_read_and_the_groups_of_a_run_joined(self):
        def table(*rows):
            rule = "+" + "------------+" * len(rows[0])
            lines = ["| " + " | ".join(f"{cell:>10}" for cell in row) + " |" for row in rows]
            return "\n".join([rule, lines[0], rule, *lines[1:], rule, "", ""])

        def group(number, *metrics):
            threads = ["HWThread 2", "HWThread 3"]
            return (f"Region solve, Group {number}: MEM{number}\n"
                    + table(["Region Info", *threads], ["RDTSC Runtime [s]", 2, 2], ["call count", 1, 1])
                    + table(["Event", "Counter", *threads], ["CPU_CLOCKS_UNHALTED", "PMC0", 5, 7])
                    + table(["Event", "Counter", "Sum", "Min", "Max", "Avg"], ["CPU_CLOCKS_UNHALTED STAT", "PMC0", 12, 5, 7, "nil"])
                    + table(["Metric", *threads], *metrics))

        run = (group(1, ["Memory bandwidth (channels 0-3) [MBytes/s]", 5000, 0], ["IPC", 2, 2], ["L2 miss rate", 0.1, 0.3],
                     ["Uncore Clock [MHz]", 2400, 0], ["Energy Core [J]", 3, 4], ["Energy HBM [J]", 10, 0])
               + group(2, ["Memory bandwidth (channels 4-7) [MBytes/s]", 3000, 0], ["L1<->L2 bandwidth [MBytes/s]", 1000, 2000]))
        (self.folder / "in.txt").write_text("CPU name:\tSome CPU\n" + 2 * run)
        document = strict_json(self.hstar("profile --import in.txt --format json").stdout)
        self.assertEqual((document["machine"]["cpu"], [(r["kernel"], r["group"], r["cpus"]) for r in document["results"]]),
                         ("Some CPU", [("solve", "MEM1+MEM2", [2, 3])] * 2))
        self.expect(document["results"][1], memory_bandwidth=8, l2_bandwidth=3, energy=17, IPC=2,
                    **{"L2 miss rate": 0.2, "Uncore Clock [MHz]": 2400, "CPU_CLOCKS_UNHALTED:PMC0": 12})
        (self.folder / "in.txt").write_text(run[:run.rindex("+-", 0, run.rindex("|"))][:-200])
        self.refused("profile --import in.txt", "cut off")

    def test_bad_files_get_a_message(self):
        for text, cause in [("", "empty"), ("a,b\n1,2\n", "no LIKWID tables"), ("TABLE,Group 1 Raw,MEM,2\nEvent,Counter,Core 0\nA,B,1", "cut off")]:
            (self.folder / "in.csv").write_text(text)
            self.refused("profile --import in.csv", "in.csv", cause)
        self.refused("profile --import nowhere.csv", "nowhere.csv")

    def test_a_region_name_is_no_formula_in_csv(self):
        (self.folder / "in.csv").write_text("TABLE,Region =1+1,Group 1 Raw,Custom,1\nEvent,Counter,Core 0\nA,PMC0,5\n")
        self.assertTrue(self.hstar("profile --import in.csv --format csv").stdout.splitlines()[1].startswith("'=1+1,"))
