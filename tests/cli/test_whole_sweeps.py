"""A sweep loses and mixes nothing: it reads its problem once, goes on after a refusal, and replaces no file."""

import io
import os
import resource
import threading
import unittest

import numpy as np

from support import PLUGINS, QUICK, ROOT, SANITIZED, VIRTUAL_CLOCK, CommandTest

WITH_ARRAY = "[constants]\nk = 1\n[equation]\ndiffusion = file:field as read.npy\ns = file:field as read.npy as k * v\n"
ANOTHER_PROBLEM = "[constants]\nk = 1\n[domain]\ninside = x < 0.5\n[equation]\ns = k\n"
ARRAY = "field as read.npy"
# With a negative k the diffusion is refused on every mesh, and with a negative width the file itself is.
SIGNED = "[constants]\nk = 1\nwidth = 1\n[domain]\nx = 0 width\n[equation]\ndiffusion = k\ns = 1\n"
# No node of the mesh with n = 4 lies in this disc.
DISC = "[domain]\ninside = (x - 0.375)^2 + (y - 0.375)^2 < 0.15^2\n[equation]\ns = 1\n"
# From n = 32 on, this gives fewer than two intervals.
TOO_FEW_INTERVALS = "[domain]\nnx = min(n, 33 - n)\n[equation]\ns = 1\n"


def npy_bytes(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def systems(document):
    return {(r["n"], *r.get("varied", {}).values(), r["unknowns"], r["problem_hash"]) for r in document["results"]}


class SweepTest(CommandTest):
    clock = VIRTUAL_CLOCK

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text)


class ReadingOnce(SweepTest):
    field = npy_bytes(1 + np.random.default_rng(1).random((5, 5)))

    def document_while_files_change(self, command, deletes, **more):
        """The array is a named pipe, so the files change just when hstar has opened both for the first time."""
        self.write("p.ini", WITH_ARRAY)
        array = self.folder / ARRAY
        array.unlink(missing_ok=True)
        os.mkfifo(array)

        def serve():
            with open(array, "wb") as pipe:
                array.unlink()
                (self.folder / "p.ini").unlink()
                if not deletes:
                    self.write("p.ini", ANOTHER_PROBLEM)
                    array.write_bytes(npy_bytes(np.ones((3, 3))))
                pipe.write(self.field)

        threading.Thread(target=serve, daemon=True).start()
        return self.document(command, **more)

    def undisturbed(self, command, **more):
        self.write("p.ini", WITH_ARRAY)
        (self.folder / ARRAY).write_bytes(self.field)
        return self.document(command, **more)

    def test_files_that_are_replaced_or_deleted_change_nothing(self):
        for command in ["bench -k ccmg -n 8,12 --vary k=1,2", "crossover -k ccmg rbsor -n 8,12 --vary k=1,2", "accuracy -k ccmg -n 8,16,32"]:
            command += " -p p.ini -t 1"
            expected = systems(self.undisturbed(command))
            for deletes in [False, True]:
                with self.subTest(command=command, deletes=deletes):
                    self.assertEqual(systems(self.document_while_files_change(command, deletes)), expected)

    def test_the_program_of_a_race_has_the_problem_that_was_raced(self):
        command = "race -k ccmg -p p.ini -n 8 -t 1 --vary k=1,2 --plots none -o "
        self.undisturbed(command + "calm")
        self.document_while_files_change(command + "edited", deletes=False)
        for name in ["winner.c", "arrays.bin"]:
            self.assertEqual((self.folder / "edited" / name).read_bytes(), (self.folder / "calm" / name).read_bytes())

    def test_a_problem_may_come_from_a_pipe(self):
        for command in ["bench -k ccmg -n 8 --vary k=1,2", "crossover -k ccmg rbsor --budget 0.02", "accuracy -k ccmg -n 8,16,32",
                        "race -k ccmg -n 8 --vary k=1,2"]:
            with self.subTest(command):
                self.write("p.ini", ANOTHER_PROBLEM)
                piped = self.document(command, "-t 1 -p /dev/stdin", input=ANOTHER_PROBLEM)
                self.assertEqual(systems(piped), systems(self.document(command, "-t 1 -p p.ini")))

    def test_the_worker_after_a_crash_has_the_same_problem(self):
        command = ["bench -k adi rbsor/crashes -n 8,16,24 -t 1 --tol 0.01 --plugin", PLUGINS / "faulty.so"]
        self.write("p.ini", "[equation]\ns = 1\n")
        plain_crash = {"ASAN_OPTIONS": "handle_segv=0"}  # The sanitizer would turn the signal into an exit.
        piped = self.document(*command, "-p /dev/stdin", input="[equation]\ns = 1\n", code=1, env=plain_crash)
        self.assertEqual([r["n"] for r in piped["results"] if "crashed" in (r["reason"] or "")], [16])
        self.assertEqual(systems(piped), systems(self.document(*command, "-p p.ini", code=1, env=plain_crash)))

    def test_the_child_of_a_profile_gets_the_files_as_they_were_read(self):
        likwid = {"PATH": f"{ROOT / 'tests/doubles'}:{os.environ['PATH']}", "STAND_IN_LIBRARY": str(PLUGINS / "recorder")}
        document = self.document_while_files_change("profile -k adi -p p.ini -n 8 -t 1 --group L2", deletes=True, env=likwid)
        self.assertEqual([block["group"] for block in document["results"][0]["likwid"]["all"]], ["L2"])

    def test_one_pipe_may_have_two_names(self):
        self.write("p.ini", "[equation]\ndiffusion = file:/dev/stdin\ns = file:/dev/fd/0\n")
        self.assertEqual(self.result("-p p.ini -n 8 -t 1", input="1 2\n3 4\n")["status"], "converged")


class Refusals(SweepTest):
    def setUp(self):
        super().setUp()
        self.write("signed.ini", SIGNED)
        self.write("disc.ini", DISC)
        self.write("few.ini", TOO_FEW_INTERVALS)

    def check(self, command, is_refused, *causes):
        """Returns the document. The text, a report and the plots must bear the refused rows too."""
        text = self.hstar(command, QUICK, "-t 1 -o out --force").stdout
        document = self.saved("out")
        self.assertTrue(document["run"]["complete"])
        self.assertEqual({is_refused(result) for result in document["results"]}, {False, True})
        for result in document["results"]:
            self.assertEqual(result["status"], "unsupported" if is_refused(result) else "converged")
            for cause in causes if is_refused(result) else []:
                self.assertIn(cause, result["reason"])
                self.assertIn(cause, text)
        self.hstar("report out")
        self.hstar("compare out out")
        return document

    def test_a_refused_value_is_a_row_for_each_of_its_cases(self):
        for command in ["bench --no-ceilings", "crossover --no-ceilings", "race", "profile --counters perf --no-ceilings"]:
            for name, values, cause in [("k", "-1,2", "positive"), ("width", "2,-1", "low to high")]:
                with self.subTest(command=command, values=values):
                    document = self.check(f"{command} -k ccmg amg -p signed.ini -n 8,9 --vary {name}={values}",
                                          lambda result, name=name: result["varied"][name] < 0, f"{name}=-1", cause)
                    self.assertEqual(len(document["results"]), 8)

    def test_a_refused_mesh_is_a_row_whether_it_comes_first_or_last(self):
        for command in ["bench -k ccmg --no-ceilings", "crossover -k ccmg amg --no-ceilings", "race -k ccmg", "tune -k sor",
                        "accuracy -k ccmg"]:
            for problem, sizes, bad, cause in [("disc.ini", [4, 8, 12, 16], 4, "region is empty"), ("few.ini", [4, 8, 16, 32], 32, "2 or more")]:
                with self.subTest(command=command, problem=problem):
                    document = self.check(f"{command} -p {problem} -n {','.join(map(str, sizes))}", lambda result, bad=bad: result["n"] == bad, cause)
                    self.assertLessEqual(set(sizes), {result["n"] for result in document["results"]})

    def test_an_open_race_has_a_winner_for_each_valid_value(self):
        document = self.document("race -p signed.ini -n 8 -t 1 --vary width=-1,1,-2 --budget 1")
        self.assertEqual([race["varied"] for race in document["races"]], [{"width": 1}])
        self.assertEqual({r["varied"]["width"] for r in document["results"] if r["status"] == "unsupported"}, {-1, -2})

    def test_screening_leaves_each_kernel_with_its_own_value(self):
        self.write("p.ini", "[constants]\nm = 1\n[domain]\nnx = 4 * m\n[equation]\ns = 1\n")
        results = self.document("race -p p.ini -n 96 -t 1 --vary m=1,2,3 --budget 0.3")["results"]
        self.assertEqual({(r["varied"]["m"], r["unknowns"]) for r in results}, {(m, (4 * m - 1) * 95) for m in [1, 2, 3]})

    def test_the_value_in_the_file_need_not_be_valid_on_a_mesh(self):
        self.write("p.ini", SIGNED.replace("k = 1", "k = -1"))
        results = self.document("bench -k ccmg -p p.ini -n 8 -t 1 --vary k=1,2")["results"]
        self.assertEqual([result["status"] for result in results], ["converged"] * 2)

    def test_shards_with_refused_rows_merge_into_the_whole(self):
        command = "bench -k ccmg -p disc.ini -n 4,8 -t 1 --plots none --no-ceilings"
        for shard in [1, 2]:
            self.document(command, f"--shard {shard}/2 -o s{shard}")
        self.hstar("merge s1 s2 -o merged")
        self.assertEqual([(r["n"], r["status"]) for r in self.saved("merged")["results"]], [(4, "unsupported"), (8, "converged")])

    def test_a_gate_judges_the_valid_values(self):
        gate = self.document("bench -k ccmg amg --baseline ccmg -p signed.ini -n 8 -t 1 --vary k=-1,1 --budget 0.5")["gate"]
        self.assertIn({"k": 1}, [case["varied"] for case in gate["cases"]])

    def test_a_run_with_nothing_valid_is_refused_whole(self):
        for command, cause in [("bench -k ccmg -p signed.ini -n 8,16 --vary k=-1,-2", "with k=-1: "), ("solve -p disc.ini -n 4", "empty"),
                               ("race -p signed.ini -n 8 --vary width=-1,0", "width=-1"), ("export -p disc.ini -n 4", "empty"),
                               ("accuracy -p signed.ini --set k=-1", "positive"), ("tune -k sor -p few.ini -n 32,33", "n = 32")]:
            with self.subTest(command):
                self.refused(command + " -o out", cause)
                self.assertFalse((self.folder / "out").exists())

    @unittest.skipIf(SANITIZED, "the sanitizer needs more address space")
    def test_memory_is_checked_for_every_value_and_size(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        self.write("p.ini", "[constants]\nm = 1\n[domain]\nnx = m * n\n[equation]\ns = 1\n")
        self.refused("bench -k auto -p p.ini -n 16 -t 1 --vary m=1,1e7", "m=1e+07", "needs about", preexec_fn=limit)
        self.write("p.ini", "[constants]\nm = 1e7\n[domain]\nnx = m * n\n[equation]\ns = 1\n")
        self.document("bench -k auto -p p.ini -n 16 -t 1 --vary m=1,2", preexec_fn=limit)
        self.write("p.ini", "[domain]\nnx = 1e9 / n^5\n[equation]\ns = 1\n")
        self.refused("bench -k auto -p p.ini -n 4,32 -t 1", "n = 4 needs about", preexec_fn=limit)


class Replacing(SweepTest):
    def test_each_file_needs_force(self):
        for command, names in [("export -p square -n 8", ["A.mtx", "b.mtx", "nodes.mtx", "arrays.bin"]),
                               ("race -k adi -p square -n 8 -t 1 --plots none --sample-time 0.001", ["winner.c", "arrays.bin", "results.csv"])]:
            for name in names:
                with self.subTest(command=command, name=name):
                    folder = f"{command.split()[0]}-{name}"
                    self.write(f"{folder}/{name}", "mine")
                    self.refused(f"{command} -o {folder}", name, "--force")
                    self.assertEqual({path.name: path.read_text() for path in (self.folder / folder).iterdir()}, {name: "mine"})
                    self.hstar(f"{command} -o {folder} --force")
                    self.assertNotEqual((self.folder / folder / name).read_bytes(), b"mine")

    def test_results_do_not_replace_the_saved_solution(self):
        self.refused("solve -p square -n 8 -o out --save out/./results.csv", "results.csv")
        self.refused("solve -p square -n 8 -o out --save ./out/results.csv", "results.csv")

    def test_a_figure_spares_a_file_that_has_its_name(self):
        command = ["solve -p square -n 8 -t 1", QUICK, "-o"]
        for name in ["solution.dat", "solution.svg"]:
            with self.subTest(name):
                path = self.folder / f"with-{name}" / name
                self.write(path, "mine")
                self.assertIn(name, self.hstar(*command, path.parent).stderr)
                self.assertEqual(path.read_text(), "mine")
                self.assertTrue((path.parent / "history.svg").exists())
                self.hstar(*command, path.parent, "--force")
                self.assertNotEqual(path.read_text(), "mine")
