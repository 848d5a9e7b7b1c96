"""Where threads go on the made-up nodes of topologies.py, and what hstar says of those nodes."""

from dataclasses import replace

from support import QUICK, VIRTUAL_CLOCK, CommandTest, strict_json
from topologies import EPYC, GIB, GRACE, HYBRID, KIB, MIB, SAPPHIRE_RAPIDS, Core, Node

MIXED = "cores of different kinds"
# This kernel uses every thread that it is given, even on a small mesh.
BENCH = "bench -k rbsor/naive -p poisson -n 256 --iterations 1 --no-ceilings --plots none"


def board(*kinds):
    """Has a core of each of those kinds, numbered in that order."""
    return Node("board", {}, [Core([k], 32 * KIB, 512 * KIB, 2 * MIB, kind=kind) for k, kind in enumerate(kinds)], 8 * GIB)


def clocks(*megahertz):
    return board(*({"FrequencyMaxMHz": top} for top in megahertz))


class NodeTest(CommandTest):
    clock = VIRTUAL_CLOCK

    def run_on(self, node, threads, *more, env=None, **where):
        """Returns the only result. The machine's record and hstar's words are kept in `machine` and `said`."""
        done = self.hstar(BENCH, f"-t {threads} --format json", QUICK, *more, env={**node.variables(self.folder, **where), **(env or {})})
        document = strict_json(done.stdout)
        self.machine, self.said = document["machine"], done.stderr
        return document["results"][0]

    def cpus_on(self, *arguments, **more):
        return self.run_on(*arguments, **more)["cpus"]


class Servers(NodeTest):
    def test_a_whole_node_is_filled_compactly_or_spread_over_its_sockets(self):
        for node, spread in [(EPYC, [0, 1, 64, 65]), (SAPPHIRE_RAPIDS, [0, 1, 56, 57]), (GRACE, [0, 1, 2, 3])]:
            with self.subTest(node.name):
                self.assertEqual(self.cpus_on(node, 4), [0, 1, 2, 3])
                self.assertEqual(self.cpus_on(node, 4, "--pin spread"), spread)
                self.assertEqual((self.machine["cores"], self.machine["cpus"]), (len(node.cores), len(node.cpus)))
                self.assertNotIn("kinds", self.said + str(self.machine["disturbances"]))

    def test_threads_keep_to_a_cpuset_and_share_its_cores_last(self):
        for node, siblings in [(EPYC, [182, 183]), (SAPPHIRE_RAPIDS, [166, 167]), (GRACE, [54, 55])]:
            for confinement in ["cpuset", "affinity"]:
                with self.subTest(node.name, confinement=confinement):
                    result = self.run_on(node, 6, **{confinement: node.cpus_of([54, 55, 66, 67])})
                    self.assertEqual(result["cpus"], [54, 55, 66, 67, *siblings])
                    self.assertEqual((self.machine["usable_cores"], result["shared_core"]), (4, True))

    def test_spread_threads_take_both_sockets_of_a_cpuset(self):
        for node, expected in [(EPYC, [52, 64]), (SAPPHIRE_RAPIDS, [52, 56]), (GRACE, [52, 53])]:
            self.assertEqual(self.cpus_on(node, 2, "--pin spread", cpuset=node.cpus_of(range(52, 68))), expected)


class KindsOfCore(NodeTest):
    def kinds_noted(self):
        return [text for text in self.machine["disturbances"] if "kinds" in text]

    def test_the_fast_kind_is_taken_first_wherever_it_is_numbered(self):
        e_cores_first = replace(HYBRID, cores=[replace(core, cpus=[(cpu + 16) % 32 for cpu in core.cpus]) for core in HYBRID.cores])
        for node, fast, slow in [(HYBRID, range(0, 16, 2), [16, 17]), (e_cores_first, range(16, 32, 2), [0, 1])]:
            for policy in ["compact", "spread"]:
                self.assertEqual(self.cpus_on(node, 10, "--pin", policy), [*fast, *slow])

    def test_spread_threads_do_not_leave_the_fast_kind_for_another_socket(self):
        node = clocks(1800, 1800, 2400, 2400)
        node.cores[2].socket = node.cores[3].socket = 1
        self.assertEqual(self.cpus_on(node, 2, "--pin spread"), [2, 3])

    def test_a_team_is_marked_only_if_it_mixes_kinds(self):
        for threads, cores, expected, is_mixed in [(8, range(24), range(0, 16, 2), False), (9, range(24), [*range(0, 16, 2), 16], True),
                                                   (2, range(6, 12), [12, 14], False), (3, range(6, 12), [12, 14, 16], True),
                                                   (3, range(8, 12), [16, 17, 18], False)]:
            with self.subTest(threads=threads, cores=cores):
                result = self.run_on(HYBRID, threads, cpuset=HYBRID.cpus_of(cores))
                self.assertEqual(result["cpus"], list(expected))
                self.assertEqual((result.get("mixed_cores", False), self.said.count(MIXED)), (is_mixed, is_mixed))
                self.assertEqual(len(self.kinds_noted()), 7 in cores)

    def test_a_report_names_the_results_that_mixed_kinds(self):
        self.hstar(BENCH, "-t 8,9 -o out", QUICK, env=HYBRID.variables(self.folder))
        self.hstar("report out -o report.md")
        self.assertIn(f"{MIXED}: 1 of 2 results", (self.folder / "report.md").read_text())

    def test_machine_shows_the_kinds(self):
        text = self.hstar("machine --quick -t 1", env={**HYBRID.variables(self.folder), "PATH": ""}).stdout
        self.assertIn("2 kinds (8 P-cores of up to 5.8 GHz, 16 E-cores of up to 4.3 GHz)", " ".join(text.split()))

    def test_a_little_core_is_known_by_its_clock_or_its_capacity(self):
        for node, expected in [(clocks(1800, 2400), [1, 0]), (clocks(2000, 2800, 3400), [2, 1, 0]),
                               (board(*({"FrequencyMaxMHz": 2000, "LinuxCapacity": capacity} for capacity in [446, 1024])), [1, 0]),
                               (board({"FrequencyMaxMHz": 2200, "LinuxCapacity": 600}, {"FrequencyMaxMHz": 2000, "LinuxCapacity": 1024}), [1, 0]),
                               (board({"CoreType": "IntelAtom"}, {"CoreType": "IntelCore"}), [1, 0])]:
            result = self.run_on(node, len(expected))
            self.assertEqual((result["cpus"], result["mixed_cores"]), (expected, True))

    def test_cores_that_boost_a_little_higher_are_no_kind_of_their_own(self):
        for node in [clocks(3500, 4000, 3500), clocks(5250, 5760, 5500), board(*({"LinuxCapacity": value} for value in [1002, 1024, 1011]))]:
            result = self.run_on(node, 3)
            self.assertEqual((result["cpus"], result.get("mixed_cores", False), self.kinds_noted()), ([0, 1, 2], False, []))


class Names(NodeTest):
    def test_each_cpu_has_a_name_and_numbers(self):
        def arm(implementer, part, node=GRACE):
            return replace(node, identity={"CPUImplementer": implementer, "CPUPart": part})

        for node, name, numbers in [(EPYC, "AMD EPYC 7763 64-Core Processor", "family 25, model 1"),
                                    (GRACE, "Arm Neoverse V2", "implementer 0x41, part 0xd4f"),
                                    (arm("0x46", "0x001"), "Fujitsu A64FX", "implementer 0x46, part 0x001"),
                                    (arm("0x46", "0xd4f"), "unknown CPU", "implementer 0x46, part 0xd4f"),
                                    (arm("0x41", "0xd05", clocks(1800, 2400)), "Arm Cortex-A55 and other cores", "implementer 0x41, part 0xd05"),
                                    (clocks(2000), "unknown CPU", None)]:
            self.run_on(node, 1)
            self.assertEqual((self.machine["cpu"], self.machine["cpu_id"]), (name, numbers))
