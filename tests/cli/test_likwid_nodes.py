"""LIKWID on nodes that are not at hand: the CPUs that it counts on, and what its real groups give on a known load."""

import os
import sys
from pathlib import Path

from support import PLUGINS, ROOT, VIRTUAL_CLOCK, CommandTest, strict_json
from topologies import EPYC, GRACE, HYBRID, NODES, SAPPHIRE_RAPIDS

DEBIAN = Path("/usr/share/likwid/perfgroups")
NEWER = Path(os.environ.get("HSTAR_LIKWID_CAPTURES", ROOT.parent / "shared/likwid")) / "groups"
PROFILE = "profile -k rbsor/naive -p poisson -n 100 --iterations 2 --counters likwid"

# The stand-in's load, for each unknown and iteration.
TRUTH = {"l2_traffic": 40, "l3_traffic": 32, "memory_traffic": 24, "energy": 10, "instructions": 8, "cycles": 4, "cpi": 0.5,
         "flop_rate": 0.01, "operational_intensity": 10 / 24}


def noted(value, words):
    return value, words


def missing(words="none of the groups"):
    return None, words


def without_memory(words):
    return {"memory_traffic": missing(words), "operational_intensity": missing(words)}


def memory_noted(words):
    return {name: noted(TRUTH[name], words) for name in ("memory_traffic", "operational_intensity")}


ZEN = {"l2_traffic": noted(32, "evictions"), "l3_traffic": noted(24, "evictions")}
NO_FLOPS = {"flop_rate": missing(), "operational_intensity": missing()}
NO_ENERGY = {"energy": missing()}
N1 = {**NO_FLOPS, **NO_ENERGY, **without_memory("every load and store")}
ZEN3, ZEN4 = "AMD K19 (Zen3) architecture", "AMD K19 (Zen4) architecture"


def counters_of(result):
    return {counter["name"]: counter for counter in result["counters"] if counter["source"] == "likwid"}


def stand_in(variables):
    """It starts many times, so it gets this Python and no slow wrapper around one."""
    path = f"{ROOT / 'tests/doubles'}:{Path(sys.executable).parent}:{os.environ['PATH']}"
    return {"PATH": path, "STAND_IN_LIBRARY": str(PLUGINS / "recorder"), **variables}


class LikwidTest(CommandTest):
    clock = VIRTUAL_CLOCK

    def profile(self, arguments, variables, code=0):
        (result,) = self.document(PROFILE, arguments, env=stand_in(variables), code=code)["results"]
        return result

    def expect(self, result, expected):
        """Each entry is a value with no note, or a pair of a value and some words of its note or reason."""
        counters = counters_of(result)
        for name, entry in expected.items():
            value, words = entry if isinstance(entry, tuple) else (entry, None)
            counter = counters[name]
            if value is None:
                self.assertIsNone(counter["value"], counter)
                self.assertIn(words, counter["reason"], counter)
                continue
            self.assertAlmostEqual(counter["value"], value, delta=1e-6 * value, msg=counter)
            if words:
                self.assertIn(words, counter["note"], counter)
            else:
                self.assertNotIn("note", counter)


class RealGroups(LikwidTest):
    def check(self, groups, cpu_type="", differences=(), **variables):
        """Four threads work on two sockets, so that two columns hold counts of an uncore."""
        if not groups.is_dir():
            self.skipTest(f"needs LIKWID's groups in {groups}")
        with self.subTest(groups=str(groups), **variables):
            node = EPYC.variables(self.folder, cpuset=[62, 63, 64, 65])
            result = self.profile("-t 4", {**node, "STAND_IN_GROUPS": str(groups), "STAND_IN_CPU_TYPE": cpu_type, **variables})
            self.assertEqual(result["cpus"], [62, 63, 64, 65])
            self.expect(result, {**TRUTH, **dict(differences)})

    def test_intel_up_to_ice_lake(self):
        for name in ["broadwellEP", "skylakeX", "CLX", "ICX"]:
            self.check(DEBIAN / name)
        self.check(DEBIAN / "haswellEP", "", {**NO_FLOPS, "flop_rate": missing("256-bit"), "avx_flop_rate": 0.01})

    def test_newer_intel(self):
        self.check(NEWER / "5.5.1/SPR", "", {"l2_traffic": noted(32, "evictions")})
        self.check(NEWER / "5.5.1/GNR")

    def test_zen_2_and_3(self):
        self.check(DEBIAN / "zen2", "AMD K17 (Zen2) architecture", {**ZEN, **memory_noted("two memory channels")})
        self.check(DEBIAN / "zen3", ZEN3, ZEN)

    def test_zen_4_and_5(self):
        part_of_energy = {"energy": missing("not the package's")}
        self.check(NEWER / "5.3.0/zen4", ZEN4, {**ZEN, **part_of_energy, **without_memory("8 of the 12")})
        self.check(NEWER / "5.4.1/zen4", ZEN4, {**ZEN, **part_of_energy, **memory_noted("another socket")})
        self.check(NEWER / "5.5.1/zen4", ZEN4, ZEN)
        self.check(NEWER / "5.5.1/zen5", "", {"l2_traffic": missing(), "l3_traffic": missing()})

    def test_neoverse_n1_and_a64fx(self):
        self.check(DEBIAN / "arm8_n1", "ARM Neoverse N1", N1)
        self.check(DEBIAN / "arm64fx", "Fujitsu A64FX", {**NO_ENERGY, "l3_traffic": missing()})

    def test_newer_arm(self):
        corrected = {"l2_traffic": noted(40, "corrected"), "l3_traffic": noted(32, "corrected")}
        self.check(NEWER / "5.4.1/nvidia_grace", "Nvidia Grace", {**NO_ENERGY, **corrected})
        self.check(NEWER / "5.4.1/nvidia_grace", "nil", {**NO_ENERGY, **corrected, "l2_traffic": missing("256 bytes")})
        self.check(NEWER / "5.5.1/nvidia_grace", "Nvidia Grace", NO_ENERGY)
        self.check(NEWER / "5.5.1/arm8_n1", "ARM Neoverse N1", N1)

    def test_without_access_to_the_uncore_the_cores_still_count(self):
        unread = {**without_memory("access rights"), "memory_bandwidth": missing("access rights"), "energy": missing("access rights")}
        self.check(DEBIAN / "ICX", "", unread, STAND_IN_MODE="no-uncore")
        self.check(DEBIAN / "zen3", ZEN3, {**ZEN, **unread}, STAND_IN_MODE="no-uncore")
        self.check(DEBIAN / "zen2", "", {**ZEN, **unread, "l3_traffic": missing("L3_ACCESS")}, STAND_IN_MODE="no-uncore")

    def test_each_figure_rests_on_its_own_events(self):
        self.check(DEBIAN / "zen3", ZEN3, {**ZEN, "energy": missing("RAPL_PKG_ENERGY")}, STAND_IN_UNREAD="PKG")
        self.check(DEBIAN / "ICX", "", {"l2_traffic": noted(32, "could not read L2_TRANS_L1D_WB")}, STAND_IN_UNREAD="L1D_WB|DRAM_ENERGY")
        no_flops = dict.fromkeys(["flop_rate", "vector_share", "operational_intensity"], missing("could not read FP_ARITH"))
        no_cycles = dict.fromkeys(["cycles", "cpi"], missing("could not read CPU_CLK"))
        self.check(DEBIAN / "ICX", "", {**no_flops, **no_cycles}, STAND_IN_UNREAD="FP_ARITH|CPU_CLK")

    def test_a_group_that_mixes_core_and_uncore_events(self):
        if not DEBIAN.is_dir():
            self.skipTest(f"needs LIKWID's groups in {DEBIAN}")
        variables = {"STAND_IN_GROUPS": str(DEBIAN / "ICX"), "STAND_IN_UNREAD": "MBOX"}
        self.expect(self.profile("-t 1 --group MEM_DP", variables), {"flop_rate": 0.01, "energy": 10, **without_memory("CAS_COUNT_RD")})

    def test_a_likwid_that_reads_no_event_cannot_count(self):
        if not DEBIAN.is_dir():
            self.skipTest(f"needs LIKWID's groups in {DEBIAN}")
        variables = {"STAND_IN_GROUPS": str(DEBIAN / "ICX"), "STAND_IN_MODE": "no-events"}
        self.assertRegex(self.hstar(PROFILE, code=1, env=stand_in(variables)).stderr, "LIKWID cannot count here.*could read no event")


class CountedCpus(LikwidTest):
    def check(self, variables, threads, cpus=None):
        result = self.profile(f"-t {threads} --group L2", variables)
        (block,) = result["likwid"]["all"]
        self.assertEqual((block["cpus"], len(set(block["cpus"]))), (result["cpus"], threads))
        if cpus:
            self.assertEqual(block["cpus"], cpus)

    def test_whole_nodes(self):
        for node in NODES:
            with self.subTest(node.name):
                self.check(node.variables(self.folder), 4)

    def test_cpusets(self):
        for node, cores, cpus in [(EPYC, range(4, 20), [4, 5, 6, 7]),
                                  (EPYC, [0, 1, 2, 3, 8, 9, 10, 11], [0, 1, 2, 3, 8, 9, 10, 11]),
                                  (SAPPHIRE_RAPIDS, [55, 56], [55, 56, 167, 168]),
                                  (GRACE, range(36, 72), [36, 37, 38]),
                                  (HYBRID, [6, 7, 8, 9, 10], [12, 14, 16, 17, 18])]:
            with self.subTest(node.name, cpus=cpus):
                self.check(node.variables(self.folder, cpuset=node.cpus_of(cores)), len(cpus), cpus)

    def test_an_affinity_with_one_thread_of_each_core(self):
        self.check(EPYC.variables(self.folder, affinity=[9, 10, 139, 140]), 4, [9, 10, 139, 140])

    def test_the_cpus_are_those_that_openmp_chose(self):
        for binding, cpus in [({"OMP_PLACES": "{70},{3},{9}"}, [70, 3, 9]),
                              ({"OMP_PLACES": "{4},{5},{6},{7}", "OMP_PROC_BIND": "spread"}, [4, 6]),
                              ({"GOMP_CPU_AFFINITY": "12 2"}, [12, 2])]:
            with self.subTest(**binding):
                self.check({**EPYC.variables(self.folder), **binding}, len(cpus), cpus)

    def test_the_parts_of_a_study_inherit_all_places(self):
        node = {**GRACE.variables(self.folder), "OMP_PLACES": "{5},{7}"}
        self.hstar("study -k rbsor/naive adi/naive -p poisson -n 64,100 -t 1,2 --plots none -o out", env=stand_in(node))
        self.assertIn([5, 7], [result["cpus"] for result in self.saved("out/scaling")["results"]])

    def test_counts_from_other_cpus_are_withheld(self):
        result = self.profile("-t 2", {**GRACE.variables(self.folder), "STAND_IN_MODE": "wrong-cpus"}, code=1)
        self.expect(result, dict.fromkeys(counters_of(result), missing("the CPUs 1,2, and not on 0,1")))
        self.assertFalse([phase for phase in result["phases"] if "counters" in phase])

    def test_threads_that_were_bound_to_one_cpu_are_not_counted(self):
        result = self.profile("-t 2", {**GRACE.variables(self.folder), "OMP_PLACES": "{5},{5},{6}", "OMP_PROC_BIND": "close"}, code=1)
        self.expect(result, {"l2_traffic": missing("shared some: 5,5")})


class Captures(LikwidTest):
    def imported(self, cpu_type, events, metrics):
        """Yields the result of one table of events and one of metrics, as CSV and as drawn."""
        tables = [[("Event", "Counter", "HWThread 3"), *events], [("Metric", "HWThread 3"), ("Runtime (RDTSC) [s]", 2), *metrics]]
        csv, drawn = [f"CPU type:,{cpu_type}"], [f"CPU type:\t{cpu_type}", "Group 1: SOME"]
        for kind, rows in zip(["Raw", "Metric"], tables):
            csv += [f"TABLE,Group 1 {kind},SOME,{len(rows) - 1}", *(",".join(map(str, row)) for row in rows)]
            rule = "+" + "-----+" * len(rows[0])
            head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in rows)
            drawn += [rule, head, rule, *body, rule, ""]
        for lines in (csv, drawn):
            (self.folder / "in.txt").write_text("\n".join(lines) + "\n")
            yield strict_json(self.hstar("profile --import in.txt --format json").stdout)["results"][0]

    def test_unread_events_give_no_zero_under_any_name(self):
        events = [("RETIRED_SSE_AVX_FLOPS_ALL", "PMC2", 4e9), ("DRAM_CHANNEL_0", "DFC0", "-"), ("DRAM_CHANNEL_1", "DFC1", "-"),
                  ("RAPL_CORE_ENERGY", "PWR0", 6), ("RAPL_PKG_ENERGY", "PWR1", "-")]
        unread = ["Memory bandwidth [MBytes/s]", "Memory data volume [GBytes]", "Energy PKG [J]", "Power PKG [W]"]
        for result in self.imported("", events, [("DP [MFLOP/s]", 2000), ("Energy Core [J]", 6), *((name, 0) for name in unread)]):
            self.expect(result, {"flop_rate": 2, "Energy Core [J]": 6,
                                 **dict.fromkeys([*unread, "memory_bandwidth", "operational_intensity", "energy"], missing("could not read"))})

    def test_a_count_of_zero_is_a_value_but_a_package_always_uses_energy(self):
        events = [("CAS_COUNT_RD", "MBOX0C0", 0), ("CAS_COUNT_RD", "MBOX1C0", "-"), ("PWR_PKG_ENERGY", "PWR0", 0)]
        for result in self.imported("", events, [("Memory bandwidth [MBytes/s]", 0), ("Energy [J]", 0)]):
            self.expect(result, {"memory_bandwidth": 0, "energy": missing("did not advance")})

    def test_the_type_of_cpu_tells_whether_long_lines_are_right(self):
        for cpu_type, expected in [("Nvidia Grace", noted(32, "corrected")), ("Fujitsu A64FX", 128)]:
            for result in self.imported(cpu_type, [("L1D_CACHE_REFILL", "PMC2", 1e9)], [("L1<->L2 bandwidth [MBytes/s]", 128000)]):
                self.expect(result, {"l2_bandwidth": expected})
