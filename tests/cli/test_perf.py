"""What `profile` makes of perf events: the kernel's own, and those of a made-up counting unit."""

import ctypes
import os
import platform
import resource
import struct
import unittest

from support import VIRTUAL_CLOCK, CommandTest

HARDWARE, SOFTWARE = 0, 1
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


@unittest.skipUnless(is_offered(SOFTWARE, 1), "perf's software events are not permitted")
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
