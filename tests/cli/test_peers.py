"""The kernels on other libraries, and life without them."""

import os
import shutil
import subprocess
import unittest
from pathlib import Path

from support import HSTAR, PLUGINS, QUICK, ROOT, VIRTUAL_CLOCK, CommandTest, strict_json

PEERS = {"adi/lapack": "libopenblas-dev", "fft/fftw": "libfftw3-dev", "fft/thomas": "libfftw3-dev",
         "cholesky/cholmod": "libsuitesparse-dev",
         **{f"{method}/hypre": "libhypre-dev" for method in ["pfmg", "cg-pfmg", "cg-smg", "cg-boomeramg"]}}


@unittest.skipIf(os.environ.get("HSTAR_PEERS") == "OFF", "built without peers")
class Peers(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_lapack_gives_the_iterates_of_our_adi(self):
        for problem in ["poisson", "hole", "triangle"]:
            results = self.document("bench -k adi/naive adi/lapack -n 4,37,70 -t 1,3 -p", problem)["results"]
            self.assertEqual({r["status"] for r in results}, {"converged"})
            self.assertEqual(len({(r["n"], r["iterations"]) for r in results}), 3)

    def test_fftw_solves_directly_and_only_on_a_rectangle(self):
        for result in self.document("bench -k fft/fftw fft/thomas -p poisson -n 4,37,100 -t 1,2")["results"]:
            self.assertEqual(result["iterations"], 1)
            self.assertLess(result["error"], 1e-12)
        result = self.result("-k fft -p lshape -n 16", code=1)
        self.assertEqual(result["status"], "unsupported")
        self.assertIn("rectangle", result["reason"])
        self.assertIn("use adi/simd, since no other gave", self.document("crossover -k fft adi -p lshape -n 8,16")["verdicts"][0]["text"])

    def test_a_bare_fft_transforms_both_ways(self):
        self.assertEqual(self.result("-k fft -p poisson -n 8")["kernel"], "fft/simd")

    def test_cholmod_solves_directly(self):
        for problem in ["poisson", "hole", ROOT / "tests/problems/rotated.ini", ROOT / "data/problems/reactor.ini"]:
            for result in self.document("bench -k cholesky -n 4,37,100 -p", problem)["results"]:
                self.assertEqual((result["status"], result["iterations"]), ("converged", 1))

    def test_cholmod_runs_with_each_build_of_openblas(self):
        builds = sorted(Path("/usr/lib").glob("*/openblas-*"))
        if len(builds) < 2:
            self.skipTest("only one build of OpenBLAS is installed")
        for build in builds:
            with self.subTest(build.name):
                env = {"LD_LIBRARY_PATH": str(build), "OMP_NUM_THREADS": "2"}
                self.assertEqual(self.result("-k cholesky:factor=supernodal -p poisson -n 300 -t 2", env=env)["status"], "converged")

    def test_cholmod_is_set_up_for_the_time_that_is_compared(self):
        for time, ordering, factor in [("call", "metis", "simplicial"), ("first-call", "amd", "supernodal")]:
            result = self.result("-k cholesky -p lshape -n 60 --time", time)
            self.assertEqual(result["parameters"], {"ordering": ordering, "factor": factor})

    def test_no_peer_pays_for_a_stopping_test(self):
        for result in self.document("bench -k cholesky cg-pfmg pfmg -n 40 -t 1 -p", ROOT / "data/problems/smooth.ini")["results"]:
            self.assertEqual((result["first_call_phases"]["test"], result["call_iterations"]), (0, result["iterations"]))

    def test_hypre_takes_a_cube(self):
        for problem in ["poisson3d", ROOT / "data/problems/advanced/porous-cube.ini"]:
            self.assertEqual(self.result("-k pfmg -n 12 -p", problem)["status"], "converged")

    def test_hypre_converges_on_one_core(self):
        for problem in ["poisson", "hole", "lshape"]:
            for result in self.document("bench -k pfmg pfmg:matrix=general -n 4,37,64 -t 2 -p", problem)["results"]:
                self.assertEqual((result["status"], result["threads_used"]), ("converged", 1))
                self.assertIn("isolated", result["note"])

    def test_hypres_cg_converges_in_few_steps_in_a_plane_and_a_cube(self):
        for problem, sizes in [("poisson", "4,37"), ("hole", "40"), ("poisson3d", "12"), (ROOT / "data/problems/reactor.ini", "33")]:
            for result in self.document("bench -k cg-pfmg cg-smg cg-boomeramg -t 2 -n", sizes, "-p", problem)["results"]:
                self.assertEqual((result["status"], result["threads_used"]), ("converged", 1))
                self.assertLessEqual(max(result["iterations"], result["call_iterations"]), 25, result["label"])
                self.assertIn("one core", result["note"])

    def test_boomeramg_takes_periodic_sides_and_a_mixed_derivative(self):
        for problem in ["data/problems/advanced/periodic-channel.ini", "tests/problems/tilted.ini", "tests/problems/pores.ini"]:
            self.assertEqual(self.result("-k cg-boomeramg -n 30 -p", ROOT / problem)["status"], "converged")

    def test_hypre_runs_inside_a_step_of_srun(self):
        step = {"SLURM_STEP_ID": "0", "SLURM_STEPID": "0", "SLURM_JOBID": "5", "SLURM_NODELIST": "localhost"}
        self.assertEqual(self.result("-k pfmg -p poisson -n 16", env=step)["status"], "converged")

    def test_hypre_opens_no_port_and_starts_no_program(self):
        trace = self.folder / "trace"
        subprocess.run(["strace", "-f", "-o", trace, "-e", "trace=bind,listen,connect,execve", HSTAR,
                        *"solve -k pfmg -p poisson -n 16".split(), *QUICK], check=True, capture_output=True)
        calls = trace.read_text()
        self.assertEqual(calls.count("execve("), 1, calls)
        self.assertNotRegex(calls, r"listen\(|AF_INET")

    def test_no_peer_is_loaded_unasked(self):
        loaded = self.hstar("bench -k adi fft/fftw -p square -n 8", QUICK, env={"LD_DEBUG": "libs"}).stderr
        self.assertIn("libfftw3", loaded)
        self.assertNotRegex(loaded + self.hstar("list", env={"LD_DEBUG": "libs"}).stderr, "blas|lapack|HYPRE|libmpi")


class WithoutPeers(CommandTest):
    def test_a_peer_that_dies_is_one_row(self):
        alone = shutil.copy(HSTAR, self.folder)
        (self.folder / "peers").mkdir()
        shutil.copy(PLUGINS / "dying.so", self.folder / "peers/hypre.so")
        results = self.document("bench -k pfmg adi -p poisson -n 8,16", code=1, executable=alone)["results"]
        self.assertEqual(sorted((r["label"], r["status"]) for r in results), [("adi/simd", "converged")] * 2 + [("pfmg/hypre", "wrong")] * 2)
        self.assertIn("ended the program in setup", next(r["reason"] for r in results if r["reason"]))

    def test_a_missing_peer_names_its_package(self):
        alone = shutil.copy(HSTAR, self.folder)
        listed = strict_json(subprocess.run([alone, "list", "--format", "json"], capture_output=True, check=True).stdout)
        self.assertEqual({k["name"]: k["package"] for k in listed["kernels"] if not k["available"]}, PEERS)
        for kernel, package in PEERS.items():
            self.refused(f"solve -k {kernel} -p square -n 8", package, executable=alone)
            self.assertIn(package, self.hstar("list", executable=alone).stdout)
        self.hstar("solve -k adi -p square -n 8", QUICK, executable=alone)
