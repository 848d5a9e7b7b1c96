"""Sweeps in parts, their merging, and the CPUs that Slurm grants."""

import os
import shutil
import unittest

from support import PINNED, QUICK, VIRTUAL_CLOCK, CommandTest, case_of, strict_json

SWEEP = "crossover -k cheb2 adi -p lshape -n 8..64/3 -t 1,2 --cost classic --plots none --no-ceilings --tune-time 1e6"
SIZES = [8, 10, 13, 16, 20, 25, 32, 40, 51, 64]


class Shards(CommandTest):
    clock = VIRTUAL_CLOCK

    def run_shards(self, count, command=SWEEP):
        for index in range(1, count + 1):
            self.hstar(command, QUICK, f"--shard {index}/{count} -o s{index}")

    def test_shards_are_even_disjoint_and_whole_when_merged(self):
        self.run_shards(3)
        for index in (1, 2, 3):
            results = self.saved(f"s{index}")["results"]
            meshes = {(r["n"], r["threads"]) for r in results}
            self.assertIn(len(meshes), (6, 7))
            self.assertEqual(len(results), 2 * len(meshes))
        self.assertIn("use adi/simd", self.hstar("merge s3 s1 s2 -o all --verbose").stdout)
        merged = self.saved("all")
        self.assertEqual(sorted(map(case_of, merged["results"])), [(k, n, t) for k in ["adi/simd", "cheb2/simd"] for n in SIZES for t in (1, 2)])
        self.assertEqual((merged["run"]["complete"], merged["run"]["missing_shards"]), (True, []))
        self.assertNotIn("ceilings", merged["machine"])
        self.assertNotIn("--shard", merged["run"]["rerun"])
        self.assertTrue((self.folder / "all/time-t2.svg").exists())
        searched = self.document(SWEEP)
        mine, finer = ([c for c in d["crossovers"] if c["by"] == "normalized"][-1] for d in (merged, searched))
        self.assertEqual((mine["coarse"], mine["fine"]), ("cheb2/simd", "adi/simd"))
        self.assertTrue(mine["n_low"] <= 1 / finer["h_star"] <= mine["n_high"])

    def test_the_largest_mesh_gets_a_shard_to_itself(self):
        self.run_shards(2, "bench -k stream -p square --iterations 1 -n 8,16,32,64,2048 -t 1 --plots none --no-ceilings")
        self.assertEqual([[r["n"] for r in self.saved(s)["results"]] for s in ("s1", "s2")], [[2048], [8, 16, 32, 64]])

    def test_missing_and_foreign_shards(self):
        self.run_shards(3, "bench -k adi rbsor -p square -n 8,16 -t 1 --plots none --no-ceilings")
        self.hstar("merge s1 s2 s3 -o all --plots none")
        done = self.hstar("merge s1 s3 absent -o part --plots none", code=1)
        self.assertIn("shard 2/3 is missing", done.stderr)
        self.assertEqual((self.saved("part")["run"]["missing_shards"], self.saved("part")["run"]["complete"]), ([2], False))
        for part, key, value, *causes in [("machine", "cpu", "Other CPU", "never pooled", "Other CPU (odd)"),
                                          ("machine", "compiler", "icx", "not shards of one run", "icx"),
                                          ("run", "shard", {"index": 2, "count": 4}, "one of 4"),
                                          ("run", "shard", {"index": 9, "count": 3}, "--shard")]:
            odd = self.saved("s2")
            odd[part][key] = value
            self.store("odd", odd)
            self.refused("merge s1 odd s3 -o no", *causes)
        unfinished = self.saved("s2")
        unfinished["run"]["complete"] = False
        self.store("odd", unfinished)
        self.assertIn("shard 2/3 is unfinished", self.hstar("merge s1 odd s3 -o part --force --plots none", code=1).stderr)
        shutil.copytree(self.folder / "s1", self.folder / "twin")
        for arguments, cause in [("s1 twin -o no", "both shard 1"), ("s1 all -o no", "--shard"), ("s1 s2", "-o DIR"),
                                 ("s1 s2 -o ./s1 --force", "one of the inputs")]:
            self.refused(f"merge {arguments}", cause)
        self.assertFalse((self.folder / "no").exists())
        for shard in ["0/2", "3/2", "1", "1/0", "a/b", "1/2/3", "-1/2"]:
            self.refused(f"bench -k adi -p square -n 8 --shard {shard}", "I/N")

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two CPUs")
    def test_no_more_than_slurm_granted_is_used(self):
        for env in [{"SLURM_CPUS_PER_TASK": "1"}, {"SLURM_CPUS_ON_NODE": "1", "OMP_NUM_THREADS": "8"}]:
            self.assertEqual(self.result("-k adi -p square -n 8", env=env)["threads"], 1)
            self.refused("bench -k adi -p square -n 8 -t 1,2", "Slurm granted", env=env)
        machine = strict_json(self.hstar("machine --quick --format json", env={**PINNED, "SLURM_CPUS_PER_TASK": "1"}).stdout)["machine"]
        self.assertEqual(machine["pinned_by"], "none" if machine["usable_cores"] > 1 else "hstar")
