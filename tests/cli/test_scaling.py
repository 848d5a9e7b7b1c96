"""Studies against the number of threads."""

import os
import subprocess

from support import HSTAR, PINNED, QUICK, ROOT, VIRTUAL_CLOCK, CommandTest, environment, long_sweep, svg_text


class Scaling(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_weak_scaling_gives_each_team_its_own_mesh(self):
        for problem, sizes in [("poisson", [20, 28, 40]), ("poisson3d", [20, 25, 32])]:
            results = self.document("bench -k rbsor -n 20 -t 1,2,4 --iterations 2 --weak --no-ceilings -o", problem, "-p", problem)["results"]
            self.assertEqual([(r["threads"], r["n"]) for r in results], list(zip([1, 2, 4], sizes)))
            self.assertIn("Weak scaling", svg_text(self.folder / problem / "efficiency.svg"))
        self.refused("bench -k rbsor -p poisson -n 20,40 -t 1,2 --weak", "one size")

    def test_efficiency_is_the_speed_up_over_the_threads(self):
        self.hstar("bench -k rbsor -p poisson -n 20 -t 2,8 --no-ceilings -o run", QUICK)
        document = self.saved("run")
        for result, seconds in zip(document["results"], [6, 2]):
            result.update(seconds=seconds, seconds_low=seconds, seconds_high=seconds)
        document["machine"].update(numa_nodes=8, cores=32, usable_cores=32, pinned_by="hstar")
        self.store("run", document)
        self.hstar("plot run")
        for figure, expected in [("speedup", 3), ("efficiency", 0.75)]:
            rows = [line.split() for line in (self.folder / f"run/{figure}.dat").read_text().splitlines() if line[:1].isdigit()]
            self.assertEqual([(float(row[0]), float(row[1])) for row in rows], [(2, 1), (8, expected)])
            self.assertIn("a memory domain is full", svg_text(self.folder / f"run/{figure}.svg"))

    def test_spread_is_recorded_and_conflicts_are_named(self):
        document = self.document("solve -k adi -p square -n 8 --pin spread", env=PINNED)
        self.assertEqual((document["run"]["settings"]["pin"], document["machine"]["pinned_by"]), ("spread", "hstar"))
        self.assertIn("OMP_PROC_BIND is set", self.hstar("solve -k adi -p square -n 8 --pin spread", QUICK, env={"OMP_PROC_BIND": "false"}).stderr)
        self.refused("solve -k adi -p square -n 8 --pin spread --no-pin", "--no-pin")

    def test_threads_used_is_what_ran(self):
        for kernel in ["adi/simd", "adi/naive"]:
            result = self.result("-p poisson -n 300 -t 4 --iterations 2 -k", kernel, env={"OMP_THREAD_LIMIT": "2"})
            self.assertEqual((result["threads"], result["threads_used"], len(result["cpus"])), (4, 2, 2))
            self.assertEqual(self.result("-p poisson -n 30 -t 4 --iterations 2 -k", kernel)["threads_used"], 1)

    def test_slow_barriers_raise_the_grain_of_every_variant(self):
        for kernel, n in [("adi/simd", 150), ("adi/naive", 100)]:
            for nanoseconds, threads in [(100, 2), (600, 1)]:
                result = self.result(f"-p poisson -n {n} -t 2 --iterations 2 -k", kernel, env={"HSTAR_BARRIER_NS": str(nanoseconds)})
                self.assertEqual(result["threads_used"], threads)
                self.assertAlmostEqual(1e9 * result["barrier_seconds"], nanoseconds)
        for text in ["fast", "0", "-5", "nan"]:
            self.refused("solve -k adi -p poisson -n 8 -t 2", f"HSTAR_BARRIER_NS={text}", env={"HSTAR_BARRIER_NS": text})

    def test_one_thread_has_no_barrier_to_measure(self):
        self.assertIsNone(self.result("-k adi -p poisson -n 8 -t 1", env={"HSTAR_BARRIER_NS": None})["barrier_seconds"])

    @long_sweep
    def test_one_command_makes_a_study_and_goes_on_with_it(self):
        for _ in range(2):
            subprocess.run([ROOT / "slurm/study", *"node poisson 64 1,2 rbsor multigrid --".split(), *QUICK], check=True,
                           cwd=self.folder, capture_output=True, env=environment({**self.clock, "HSTAR": HSTAR}))
        self.assertEqual(sorted(os.listdir(self.folder / "node")), ["compact", "crossover", "report.html", "spread", "weak"])
        self.assertEqual((self.folder / "node/report.html").read_text().count('alt="Plot: efficiency"'), 4)


class Pinning(CommandTest):
    def test_a_job_that_has_its_node_is_pinned_and_any_other_run_warns(self):
        whole = {"SLURM_CPUS_PER_TASK": "1", "SLURM_CPUS_ON_NODE": str(os.cpu_count())}
        shared = os.cpu_count() > 1
        for job, is_pinned in [(whole, True), ({**whole, "SLURM_CPUS_ON_NODE": "1"}, not shared), ({"OMP_PROC_BIND": "false"}, False),
                               ({**whole, "SLURM_STEP_TASKS_PER_NODE": "2"}, not shared)]:
            done = self.hstar("solve -k adi -p square -n 8", QUICK, env={**PINNED, **job})
            self.assertEqual(done.was_pinned, is_pinned, job)
