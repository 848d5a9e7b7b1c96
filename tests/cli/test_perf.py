"""What `profile` makes of perf events: the kernel's own, and those of a made-up counting unit."""

import ctypes
import os
import platform
import resource
import struct
import unittest
from dataclasses import replace

from known_loop import KNOWN_LOOP, check_known_loop
from support import PLUGINS, SANITIZED, VIRTUAL_CLOCK, CommandTest
from topologies import EPYC, GRACE, HYBRID, SAPPHIRE_RAPIDS, x86

HARDWARE, SOFTWARE = 0, 1
CYCLES, INSTRUCTIONS, TASK_CLOCK = 0, 1, 1
PROFILE = "profile -p poisson --counters perf --no-ceilings"


def is_offered(kind, config):
    """Asks Linux itself, so that a fault of hstar's cannot make a test skip."""
    number = {"x86_64": 298, "aarch64": 241}.get(platform.machine())
    size, user_mode_only = 64, 0b1100000
    attributes = ctypes.create_string_buffer(struct.pack("IIQQQQQ", kind, size, config, 0, 0, 0, user_mode_only), size)
    descriptor = ctypes.CDLL(None).syscall(number, attributes, 0, -1, -1, ctypes.c_ulong(0)) if number else -1
    if descriptor >= 0:
        os.close(descriptor)
    return descriptor >= 0


def counters_of(result, source="perf"):
    return {counter["name"]: counter for counter in result["counters"] if counter["source"] == source}


@unittest.skipUnless(is_offered(SOFTWARE, TASK_CLOCK), "perf's software events are not permitted")
class Descriptors(CommandTest):
    clock = VIRTUAL_CLOCK

    def software_events(self, soft, hard):
        document = self.document(PROFILE, "-k rbsor/naive -n 512 -t 24 --iterations 1", env={"HSTAR_BARRIER_NS": "1"},
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard)))
        return counters_of(document["results"][0], "perf-software")

    def test_a_low_soft_limit_is_raised(self):
        counters = self.software_events(20, resource.getrlimit(resource.RLIMIT_NOFILE)[1])
        for name in ["task_clock", "page_faults"]:
            self.assertIsNotNone(counters[name]["value"], counters[name])
            self.assertEqual(len(counters[name]["per_thread"]), 24)

    def test_a_low_hard_limit_is_named(self):
        faults = self.software_events(20, 40)["page_faults"]
        self.assertIsNone(faults["value"])
        self.assertIn("ulimit -Hn", faults["reason"])


real_counters = unittest.skipUnless(is_offered(HARDWARE, CYCLES) and is_offered(HARDWARE, INSTRUCTIONS),
                                    "perf_event_open offers no cycles and instructions here")
needs_valgrind = unittest.skipIf(SANITIZED, "valgrind cannot run a sanitized program")


class RealCounters(CommandTest):
    def known_loop(self, source):
        document = self.document("profile", KNOWN_LOOP, "--counters", source, "--plugin", PLUGINS / "padded.so")
        return check_known_loop(self, document, source)

    @real_counters
    def test_a_known_loop_is_counted(self):
        self.known_loop("perf")

    @needs_valgrind
    @unittest.skipUnless(platform.machine() in ("x86_64", "aarch64"), "the loop is in assembly language")
    def test_the_simulator_confirms_the_length_of_that_loop(self):
        self.assertAlmostEqual(self.known_loop("simulated"), 2, delta=0.001)

    @real_counters
    @needs_valgrind
    def test_the_instructions_of_a_kernel_are_the_simulators(self):
        def instructions(source):
            (result,) = self.document("profile -k adi/naive -p poisson -n 256 -t 1 --iterations 8 --no-ceilings --counters", source)["results"]
            return counters_of(result, source)["instructions"]["value"]

        self.assertAlmostEqual(instructions("perf") / instructions("simulated"), 1, delta=0.05)


def intel(model):
    return replace(SAPPHIRE_RAPIDS, identity=x86("GenuineIntel", 6, model, "Xeon"))


def amd(family, model):
    return replace(EPYC, identity=x86("AuthenticAMD", family, model, "EPYC"))


# The lines that each raw event counts on one thread, for an unknown in an iteration. The codes are those of `perf stat -e r...`.
INTEL_LOAD = {0x0151: 1 / 2, 0x07f1: 3 / 8, 0x40f0: 1 / 8}
SKYLAKE_LOAD = {0x0151: 1 / 2, 0x1ff1: 3 / 8, 0x40f0: 1 / 8}
GOLDEN_COVE_LOAD = {0x0151: 1 / 2, 0x1f25: 3 / 8, 0x4023: 1 / 8}
ZEN_MISSES = {0x0964: 1 / 32, 0xff71: 3 / 32, 0xff72: 1 / 4}
ZEN_3_LOAD = {0xe860: 1 / 2, **ZEN_MISSES}
ZEN_5_LOAD = {0xe060: 1 / 2, 0x10000de65: 3 / 8, 0x100004865: 1 / 4}
ARM_LOAD = {0x03: 1 / 8, 0x15: 1 / 32, 0x17: 7 / 64, 0x18: 1 / 32, 0x325: 1 / 32, 0x326: 1 / 64}
TRAFFIC = ["l2_traffic", "l3_traffic", "memory_traffic"]


class Traffic(CommandTest):
    clock = VIRTUAL_CLOCK

    def traffic(self, node, load, threads=1, share=1, **where):
        """The counters of the three levels. The counts are set for the iterations that a first run shows hstar to count."""
        def run(updates):
            variables = node.variables(self.folder, **where)
            variables["LD_PRELOAD"] += f":{PLUGINS / 'libvirtual_pmu.so'}"
            variables["VIRTUAL_PMU"] = " ".join(f"{code:x}={round(lines * updates * share)}" for code, lines in load.items())
            variables["VIRTUAL_PMU_SHARE"] = str(share)
            return self.document(PROFILE, f"-k rbsor/naive -n 129 -t {threads} --iterations 1", env=variables)["results"][0]

        first = run(0)
        counters = counters_of(run(first["unknowns"] * first["counted_iterations"]))
        for name in TRAFFIC:
            self.assertEqual(counters[name]["unit"], "bytes/unknown")
            self.assertEqual(counters[name]["value"] is None, bool(counters[name].get("reason")))
        return [counters[name] for name in TRAFFIC]

    def test_each_cpu_gives_only_the_levels_that_its_events_cover(self):
        a64fx = replace(GRACE, identity={"CPUImplementer": "0x46", "CPUPart": "0x001"})
        none = [None, None, None]
        for name, node, load, expected, noted in [
                ("Haswell", intel(0x3f), INTEL_LOAD, [32, 32, None], 1), ("Skylake", intel(0x55), SKYLAKE_LOAD, [32, 32, None], 1),
                ("Ice Lake", intel(0x6a), SKYLAKE_LOAD, [32, 32, None], 1), ("Sapphire Rapids", SAPPHIRE_RAPIDS, GOLDEN_COVE_LOAD, [32, 32, None], 1),
                ("Raptor Lake", HYBRID, GOLDEN_COVE_LOAD, [32, 32, None], 1), ("Sierra Forest", intel(0xaf), GOLDEN_COVE_LOAD, none, 0),
                ("Zen 2", amd(23, 0x31), {0xc860: 1 / 2, **ZEN_MISSES}, [32, 24, None], 2), ("Zen 3", EPYC, ZEN_3_LOAD, [32, 24, None], 2),
                ("Zen 4", amd(25, 0x11), ZEN_3_LOAD, [32, 24, None], 2), ("Zen 5", amd(26, 0x02), ZEN_5_LOAD, [32, 24, 16], 3),
                ("Zen 6", amd(26, 0x50), ZEN_5_LOAD, none, 0), ("Bulldozer", amd(21, 0x01), ZEN_3_LOAD, none, 0),
                ("Grace", GRACE, ARM_LOAD, none, 0), ("A64FX", a64fx, ARM_LOAD, [40, None, 24], 0)]:
            with self.subTest(name):
                counters = self.traffic(node, load)
                self.assertEqual([counter["value"] for counter in counters], expected)
                self.assertEqual([counter.get("note") for counter in counters], ["leaves out evictions"] * noted + [None] * (3 - noted))

    def test_threads_are_summed_and_turns_are_scaled(self):
        l3 = self.traffic(EPYC, ZEN_3_LOAD, threads=2, share=0.5)[1]
        self.assertEqual((l3["value"], l3["per_thread"], l3["counted_share"]), (48, [24, 24], 0.5))

    def test_a_level_with_an_event_missing_or_hidden_has_no_figure(self):
        l2, l3, _ = self.traffic(SAPPHIRE_RAPIDS, {0x0151: 0, 0x1f25: 3 / 8})
        self.assertIn("counted no lines", l2["reason"])
        self.assertIn("no such counter", l3["reason"])

    def test_the_events_of_p_cores_are_not_used_on_e_cores(self):
        for counter in self.traffic(HYBRID, GOLDEN_COVE_LOAD, threads=2, cpuset=HYBRID.cpus_of([7, 8])):
            self.assertIn("E-core", counter["reason"])
