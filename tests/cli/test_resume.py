"""Nothing that is finished is lost, whatever ends a run."""

import json
import random
import resource
import signal
import subprocess
import time

from support import HSTAR, PLUGINS, QUICK, TICK, VIRTUAL_CLOCK, CommandTest, case_of, environment, long_sweep, strict_json

SMALL = "bench -k adi rbsor -p square -n 8,9,10,11,12,13 -t 1 --plots none --no-ceilings --sample-time 0.001"


def limit_files_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Resume(CommandTest):
    runs = 0

    @property
    def clock(self):
        """Each run has a tick of its own, so that a case which is timed again shows."""
        self.runs += 1
        return {**VIRTUAL_CLOCK, "VIRTUAL_CLOCK_TICK": str(TICK * (1 + self.runs / 1024))}

    def journal_lines(self):
        journal = self.folder / "out/journal.jsonl"
        return journal.read_bytes().count(b"\n") if journal.exists() else 0

    def opened(self, folder="out"):
        return strict_json(self.hstar("report --format json", folder).stdout)

    def start(self, command, number, lines):
        """Starts a run that sends itself the signal once its journal has that many lines, and so cannot end first."""
        variables = {**self.clock, "VIRTUAL_CLOCK_SIGNAL": f"{int(number)} {lines} out/journal.jsonl"}
        return subprocess.Popen([HSTAR, *command.split(), "-o", "out", "--resume"], cwd=self.folder, env=environment(variables),
                                stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def kill_after(self, command, lines, delay):
        """Kills a run from outside, at any point of its work. The test must hold wherever that is."""
        with self.start(command, signal.SIGKILL, lines + 12) as run:
            while self.journal_lines() < lines and run.poll() is None:
                time.sleep(0.001)
            time.sleep(delay)
            run.kill()
        return run.returncode

    @long_sweep
    def test_twenty_kills_lose_and_double_nothing(self):
        sizes = range(8, 120)
        command = f"bench -k adi rbsor cheb2 -p lshape -n {','.join(map(str, sizes))} -t 1 --plots none --sample-time 0.004"
        moments = random.Random(1962)
        finished = {}
        for _ in range(20):
            # Some kills come during start-up and recall, and the rest at or between saves.
            lines = max(2, self.journal_lines() + moments.choice([0, 1, 2, 4]))
            self.assertEqual(self.kill_after(command, lines, moments.choice([0, moments.uniform(0, 0.02)])), -signal.SIGKILL)
            results = self.opened()["results"]
            now = {case_of(r): r for r in results}
            self.assertEqual(len(now), len(results))
            self.assertEqual({key: now.get(key) for key in finished}, finished)
            self.assertEqual(len(now), self.journal_lines() - 1)
            finished = now
        self.hstar(command, "-o out --resume")
        document = self.saved("out")
        self.assertEqual(sorted(map(case_of, document["results"])),
                         [(f"{method}/simd", n, 1) for method in ["adi", "cheb2", "rbsor"] for n in sizes])
        self.assertEqual({case_of(r): r for r in document["results"] if case_of(r) in finished}, finished)
        self.assertTrue(document["run"]["complete"])
        self.assertEqual(sorted(path.name for path in (self.folder / "out").iterdir()), ["results.csv", "results.json"])

    def test_a_resumed_search_finds_what_a_whole_one_does(self):
        command = "crossover -k cheb2 adi -p lshape -n 8..64 -t 1 --cost classic --plots none --no-ceilings --sample-time 0.02 --tune-time 1e6"
        whole = strict_json(self.hstar(command, "--format json").stdout)
        for lines, number, code in [(3, signal.SIGTERM, 130), (6, signal.SIGKILL, -9), (10, signal.SIGKILL, -9)]:
            self.assertEqual(self.start(command, number, lines).wait(), code)
            self.assertFalse(self.opened()["run"]["complete"])
        scanned = [r for r in self.opened()["results"] if r["n"] in (8, 16, 32, 64)]
        self.hstar(command, "-o out --resume")
        resumed = self.saved("out")
        for before, after in zip(scanned, [r for r in resumed["results"] if r["n"] in (8, 16, 32, 64)], strict=True):
            self.assertEqual((before["parameters"], before["pass_seconds"]), (after["parameters"], after["pass_seconds"][:1]))
            self.assertLess(set(before["samples"]), set(after["samples"]))
        self.assertEqual(*[[(c["coarse"], c["fine"]) for c in d["crossovers"] if c["by"] == "normalized"][-1] for d in (whole, resumed)])
        self.assertGreater(len(resumed["results"]), len(scanned))

    def unfinished(self, command=SMALL):
        done = self.hstar(command, "-o out", code=1, preexec_fn=limit_files_to(9000))
        self.assertIn("File too large", done.stderr)
        self.assertIn("--resume", done.stderr)
        return self.opened()["results"]

    def test_a_failed_write_stops_the_run_and_keeps_the_rest(self):
        before = self.unfinished()
        self.assertIn(len(before), range(1, 12))
        self.refused(SMALL + " -o out", "unfinished", "--resume")
        with open(self.folder / "out/journal.jsonl", "ab") as journal:
            journal.write(b'{"kernel":"torn')
        self.assertEqual(self.opened()["results"], before)
        self.hstar(SMALL, "-o out --resume")
        after = self.saved("out")
        self.assertEqual((after["results"][:len(before)], len(after["results"])), (before, 12))
        self.assertIn("nothing is left", self.hstar(SMALL, "-o out --resume").stderr)
        self.assertEqual(self.saved("out"), after)

    def test_heat_and_profile_resume_too(self):
        for command, cells in [("heat -n 4,5,6,7 -t 1 --plots none", 12), (SMALL.replace("bench", "profile") + " --counters perf", 12)]:
            before = self.unfinished(command + " --force")
            self.hstar(command, "-o out --resume")
            after = self.saved("out")["results"]
            self.assertEqual((after[:len(before)], len(after)), (before, cells))

    def test_another_set_up_is_refused_with_the_difference(self):
        self.unfinished()
        path = self.folder / "out/journal.jsonl"
        original = path.read_bytes()
        for change, *causes in [("--tol 1e-3", "tol: none (then) against 0.001 (now)"), ("-n 20", "sizes", "13, 20"), ("-t 2", "threads"),
                                ("-k cg", "kernels", "cg/simd"), ("--shard 1/2", "shard"), (f"--plugin {PLUGINS}/simple.so", "simple.so"),
                                ("--force", "only one")]:
            self.refused(f"{SMALL} {change} -o out --resume", *causes)
        self.refused(SMALL.replace("bench", "crossover") + " -o out --resume", "command: bench")
        self.refused(SMALL + " --resume", "-o DIR")
        self.assertEqual(path.read_bytes(), original)
        head, rest = original.split(b"\n", 1)
        for key in ["cpu", "compiler", "build_id", "isa"]:
            changed = json.loads(head)
            changed["machine"][key] = "another"
            path.write_bytes(json.dumps(changed).encode() + b"\n" + rest)
            self.refused(SMALL + " -o out --resume", f"{key}: another (then)")

    def test_damaged_and_newer_files_are_left_alone(self):
        self.unfinished()
        journal = self.folder / "out/journal.jsonl"
        lines = journal.read_bytes().split(b"\n")
        for content, cause in [(lines[:1] + [b"{oops"] + lines[1:], "damaged at line 2"), (lines[:1] + [b"{}"] + lines[1:], "no kernel"),
                               ([lines[0].replace(b'"format":1', b'"format":2')] + lines[1:], "format 2")]:
            journal.write_bytes(b"\n".join(content))
            for command in [SMALL + " -o out --resume", "plot out", "report out", "compare out out", "merge out -o merged"]:
                self.refused(command, "journal.jsonl", cause)
            self.assertEqual(journal.read_bytes(), b"\n".join(content))
        journal.unlink()
        for text, cause in [('{"format": 1, "resul', "damaged"), ('{"format": 2}', "format 2")]:
            (self.folder / "out/results.json").write_text(text)
            for command in [SMALL + " -o out --resume", "report out", "compare out out", "merge out -o merged"]:
                self.refused(command, "results.json", cause)
            self.assertEqual((self.folder / "out/results.json").read_text(), text)
        self.assertFalse((self.folder / "merged").exists())

    def test_force_starts_afresh(self):
        self.unfinished()
        self.hstar("solve -k sor -p hole -n 10 -o out --force --plots none", QUICK)
        self.assertEqual([r["kernel"] for r in self.opened()["results"]], ["sor/naive"])
