"""A case has one name wherever it is shown, and every command that hstar prints does what it says."""

import html
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

from case_names import names_in_gbench
from figures import Figure
from support import (HSTAR, LIBRARY, PLUGINS, QUICK, ROOT, SANITIZED, SCRIPTED, VIRTUAL_CLOCK, WALL_CLOCK, CommandTest, environment,
                     known_times, strict_json, svg_text)

PROBLEM = "[constants]\nk = 1\nq = 1\n[equation]\nA = 1 + k*x\ns = q\n"
AWKWARD = "it's a $dir; (1)"
UNDRAWN = "--no-ceilings --plots none"


class IdentityTest(CommandTest):
    clock = VIRTUAL_CLOCK

    def setUp(self):
        super().setUp()
        (self.folder / "p.ini").write_text(PROBLEM)


class Names(IdentityTest):
    BENCH = ["bench -k adi -p p.ini -t 1", QUICK, UNDRAWN]
    ORDERS = ["--vary k=1,2 --vary q=3,4", "--vary q=3,4 --vary k=1,2"]

    def gbench_names(self, axes):
        return sorted(name for (name,) in names_in_gbench(self.hstar(*self.BENCH, "-n 8", axes, "--format gbench").stdout))

    def test_gbench_has_the_varied_values_in_one_order(self):
        self.assertEqual(self.gbench_names(""), ["adi/simd/p.ini/8/threads:1"])
        for axes in self.ORDERS:
            self.assertEqual(self.gbench_names(axes), [f"adi/simd/p.ini/8/k:{k}/q:{q}/threads:1" for k in (1, 2) for q in (3, 4)])

    def test_compare_matches_cases_and_pairs_in_any_order_of_the_axes(self):
        axes = ["--vary block=2,4", "--vary tol=0.001,1e-06"]
        for name, order in ("a", axes), ("b", axes[::-1]):
            self.hstar("bench -k indifferent steep -p square -n 16..128 -t 1 --sample-time 0.05", SCRIPTED, UNDRAWN, *order, "-o", name,
                       env=known_times())
        text = self.hstar("compare a b -o out --verbose").stdout
        (comparison,) = self.saved("out")["comparisons"]
        self.assertEqual((len(comparison["cells"]), comparison["only_in_baseline"], comparison["only_in_other"]), (32, 0, 0))
        self.assertNotIn("vary", [difference["key"] for difference in comparison["differences"]])
        legend = Figure((self.folder / "out/compare.svg").read_bytes()).legend
        for point in [f"block={block},tol={tol}" for block in (2, 4) for tol in ("0.001", "1e-06")]:
            self.assertRegex(text, rf"\nsteep/\w+ +{point} +16 ")
            self.assertRegex(text, rf"\ntime +{point} +1 +indifferent/\w+, steep/\w+ +1/3\d")
            self.assertEqual(sum(entry.endswith(f", {point}") for entry in legend), 2)

    def test_merge_joins_shards_in_any_order_of_the_axes(self):
        for index, axes in enumerate(self.ORDERS, 1):
            self.hstar(*self.BENCH, "-n 8,12,16", axes, f"--shard {index}/2 -o s{index}")
        self.hstar("merge s1 s2 -o out --plots none")
        merged = self.saved("out")
        self.assertEqual([list(result["varied"]) for result in merged["results"]], [["k", "q"]] * 12)
        self.assertEqual([(fit["n_first"], fit["n_last"]) for fit in merged["fits"]], [(8, 16)] * 4)

    def test_close_values_differ_on_the_axes_of_figures(self):
        for name, more in ("varied", ""), ("heat", "--vary q=1.00001,1.00002"):
            self.hstar("bench -k adi -p p.ini -n 8 -t 1 --no-ceilings --vary k=1.0000001,1.0000002", QUICK, more, "-o", name)
            texts = Figure((self.folder / name / f"{name}.svg").read_bytes()).texts
            self.assertLessEqual({"1.0000001", "1.0000002", *re.findall(r"[\d.]+", more)}, {text.strip() for text in texts})

    def test_a_crowded_comparison_draws_the_curves_that_changed_most(self):
        self.hstar(*self.BENCH, "-n 8 -o a --vary", "k=" + ",".join(map(str, range(1, 41))))
        document = self.saved("a")
        for key in "seconds", "seconds_low", "seconds_high":
            document["results"][36][key] *= 2
        self.store("b", document)
        self.hstar("compare a b -o out")
        self.assertIn("The 14 of 40 curves that changed most", svg_text(self.folder / "out/compare.svg"))
        legend = Figure((self.folder / "out/compare.svg").read_bytes()).legend
        self.assertEqual(legend, [f"adi/simd, k={k}" for k in [*range(1, 14), 37]] + ["a", "b"])

    def test_a_crowded_sweep_is_drawn_only_against_its_varied_value(self):
        done = self.hstar("bench -k adi -p p.ini -n 4,8 -t 1 --no-ceilings -o out --vary", "k=" + ",".join(map(str, range(1, 66))), QUICK)
        self.assertIn("each would have 65 curves", done.stderr)
        self.assertEqual([path.name for path in (self.folder / "out").glob("*.svg")], ["varied.svg"])


class RaceText(IdentityTest):
    def race(self, more, **times):
        arguments = "race -k steady changed -p square -n 16 -o out --force --plots none"
        return self.hstar(arguments, more, SCRIPTED, env=known_times(**times)).stdout

    def test_noise_is_marked_and_named_as_the_reason_for_a_tie(self):
        text = self.race("-t 1 --sample-time 0.001", noise=0.6, change=1.3)
        second = self.saved("out")["races"][0]["ranking"][1]
        self.assertTrue(second["level_with_winner"])
        self.assertGreater(second["over_winner"], 1.1)
        self.assertIn(f" {second['over_winner']:.2f}*", text)
        self.assertIn("* Noisy", text)
        self.assertIn(f"level only because the times are noisy: {second['label']} took {second['over_winner']:.2f} times as long", text)

    def test_a_true_tie_and_a_clear_win_blame_no_noise(self):
        for change in 1.01, 1.5:
            text = self.race("-t 1", noise=0.002, change=change)
            self.assertEqual("which are level" in text, change == 1.01)
            self.assertNotIn("noisy", text.lower())

    def test_it_says_the_threads_that_ran(self):
        text = self.hstar("race -k adi -p square -n 8 -t 1,2", QUICK).stdout
        self.assertIn("At n = 8 on 1 thread, use", text)
        self.assertIn("At n = 8 on 1 thread (of 2 asked for), use", text)
        self.assertNotIn("on 2 threads", text)

    def test_a_race_of_an_older_release_reads_the_same(self):
        text = self.race("-t 1 --sample-time 0.001", noise=0.6, change=1.3)
        document = self.saved("out")
        for entrant in document["races"][0]["ranking"]:
            for key in "over_winner", "noisy", "level_by_noise":
                del entrant[key]
        self.store("old", document)
        self.assertIn("only because the times are noisy", text)
        self.assertEqual(self.hstar("report old --format table").stdout, text)


class Resuming(IdentityTest):
    LINES = {"bench -k adi rbsor -n 8,12,16 --no-ceilings": True,
             "crossover -k adi rbsor -n 8,12,16 --no-ceilings": True,
             "bench -k adi rbsor -n 8,12,16 --no-ceilings --baseline adi": False,
             "race -k adi rbsor -n 8,12,16": False,
             "tune -k rbsor -n 8,12,16": False,
             "accuracy -k adi -n 8..32": False,
             "solve -k adi -n 8": False}

    def test_it_is_advised_only_where_it_works(self):
        stop = {"VIRTUAL_CLOCK_SIGNAL": f"{int(signal.SIGINT)} 2 out/journal.jsonl"}
        for line, can_resume in self.LINES.items():
            with self.subTest(line):
                shutil.rmtree(self.folder / "out", ignore_errors=True)
                arguments = [line, "-p p.ini -t 1 -o out --plots none", QUICK]
                if line.startswith("solve"):  # It has no later result to be interrupted before.
                    (self.folder / "out").mkdir()
                    (self.folder / "out/journal.jsonl").touch()
                else:
                    self.assertEqual("--resume" in self.hstar(*arguments, env=stop, code=130).stderr, can_resume)
                refusal = self.hstar(*arguments, code=2).stderr
                self.assertIn("holds an unfinished run", refusal)
                self.assertEqual("--resume" in refusal, can_resume)
                if can_resume:  # Another command cannot go on with this one's run.
                    self.assertNotIn("--resume", self.hstar("heat -n 6 -o out", code=2).stderr)
                self.hstar(*arguments, "--resume" if can_resume else "--force")


class PrintedCommands(IdentityTest):
    """Each line goes to a shell as it was printed."""

    def setUp(self):
        super().setUp()
        (self.folder / "bin").mkdir()
        (self.folder / "bin/hstar").symlink_to(HSTAR)
        (self.folder / AWKWARD).mkdir()
        self.problem = Path(shutil.copy(self.folder / "p.ini", self.folder / AWKWARD)).relative_to(self.folder)
        self.plugin = Path(shutil.copy(PLUGINS / "scripted.so", self.folder / AWKWARD))

    def shell(self, line, clock=VIRTUAL_CLOCK):
        variables = environment({**clock, "LD_LIBRARY_PATH": str(PLUGINS)})
        variables["PATH"] = f"{self.folder}/bin:{variables['PATH']}"
        done = subprocess.run(line, shell=True, cwd=self.folder, env=variables, capture_output=True, text=True, timeout=600)
        self.assertEqual(done.returncode, 0, f"{line}\n{done.stderr}")
        return done.stdout

    def printed(self, *arguments, **more):
        """Returns the text of a command, and keeps its results in `out`."""
        return self.shell(shlex.join(["hstar", *arguments[0].split(), *map(str, arguments[1:]), *QUICK,
                                      *"-t 1 -o out --force --plots none".split()]), **more)

    def solved_by(self, line, **more):
        (result,) = strict_json(self.shell(f"{line} --sample-time 0.001 --format json", **more))["results"]
        return result

    def check_race(self, *arguments, **more):
        lines = re.findall(r"^command:? +(.*)", self.printed(*arguments, **more), re.MULTILINE)
        document = self.saved("out")
        self.assertEqual(len(lines), len(document["races"]))
        for line, race in zip(lines, document["races"]):
            (winner,) = [result for result in document["results"] if (result["label"], result.get("varied")) == (race["winner"], race.get("varied"))]
            again = self.solved_by(line, **more)
            for key in "kernel", "parameters", "isa", "tolerance", "iterations", "residual":
                self.assertEqual(again.get(key), winner.get(key), f"{key} of {line}")
        return document

    def let_a_repeat_win(self, *arguments):
        """Copies of a built-in kernel tie on the virtual clock. On the real one, any of them may win."""
        for _ in range(100):
            text = self.printed(*arguments, clock=WALL_CLOCK)
            if re.search(r"use (n = .*, )?\S+#\d", text):
                return text
        self.fail("the repeat never won")

    def test_a_race_s_command_repeats_the_winner_s_solve(self):
        for axes in ["", "--vary omega=1.2,1.23456789", "--vary k=2,30 --vary tol=0.001,1.2345678e-7", "--vary isa=generic"]:
            with self.subTest(axes):
                self.check_race(f"race -k rbsor rbsor -n 8 --set q=3 {axes} -p", self.problem)
        self.check_race("race -k cg:precond=rbsor -n 8 --stop residual --vary precond.omega=1,1.2 -p", self.problem)
        self.check_race("race -k blocked@new -n 8 -p square --vary block=2,64 --plugin", f"new={self.plugin}", clock=known_times())

    def test_a_constant_with_a_parameter_s_name_stays_a_constant(self):
        (self.folder / "omega.ini").write_text("[constants]\nomega = 1\n[equation]\nA = 1 + omega*x\ns = 1\n")
        self.check_race("race -k rbsor:omega=1.5 -n 8 -p omega.ini --vary omega=1.5,3")

    def test_a_repeat_is_run_without_its_number(self):
        for line in "race -k adi adi adi adi -n 8 -p", "accuracy -k adi adi adi adi -n 8..32 --error 1e-2 -p":
            with self.subTest(line):
                text = self.let_a_repeat_win(line, self.problem)
                self.assertEqual(self.solved_by(re.search(r"hstar solve .*", text)[0])["label"], "adi/simd")
                self.assertNotRegex(text, r"set_kernel.*#")

    def test_the_winner_s_program_has_the_varied_values(self):
        (race,) = self.check_race("race -k rbsor -n 16 -p p.ini --vary omega=1.1 --vary tol=1.2345678e-7")["races"]
        self.assertEqual(race["library_line"], 'hstar_solver_set_kernel(solver, "rbsor/simd:omega=1.1");')
        self.assertIn("1.2345678e-07", race["program"])
        sanitizer = ["-fsanitize=address,undefined"] if SANITIZED else []
        subprocess.run(["cc", *sanitizer, f"-I{ROOT}/kernels/include", "out/winner.c", LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", "-o", "winner"],
                       cwd=self.folder, check=True)
        # The program keeps its arrays until it ends.
        iterations = int(re.search(r"after (\d+)", self.shell("ASAN_OPTIONS=detect_leaks=0 ./winner out/arrays.bin"))[1])
        self.assertAlmostEqual(iterations / self.saved("out")["results"][0]["call_iterations"], 1, delta=0.1)

    def test_a_tuned_word_runs_the_tuned_kernel(self):
        plugin = ["--plugin", f"new={self.plugin}"]
        for kernel, more, clock in [("rbsor", [], VIRTUAL_CLOCK), ("cg:precond=rbsor", [], VIRTUAL_CLOCK), ("blocked@new", plugin, known_times())]:
            with self.subTest(kernel):
                word = re.search(r": (-k .*)", self.printed(f"tune -k {kernel} -p square -n 8", *more, clock=clock))[1]
                again = self.solved_by(f"hstar solve {word} -p square -n 8 -t 1 {shlex.join(more)}", clock=clock)
                self.assertEqual(again["label"], self.saved("out")["tuned"][0]["best"])

    def test_the_report_s_command_runs_the_same_cases(self):
        def cases(folder):
            return [[result.get(key) for key in ("label", "varied", "n", "iterations", "residual")] for result in self.saved(folder)["results"]]

        for line in [("bench -k adi adi -n 8 --no-ceilings --set q=2 --vary k=1,2 --plugin", self.plugin, "-p", self.problem),
                     ("race -k rbsor -n 8 --vary omega=1,1.5 -p", self.problem), ("accuracy -k adi -n 8..32 -p", self.problem)]:
            with self.subTest(line[0]):
                shutil.rmtree(self.folder / "rerun", ignore_errors=True)
                self.printed(*line)
                self.hstar("report out --force")
                self.shell(html.unescape(re.search(r"<pre>([^<]* -o rerun)\s*</pre>", (self.folder / "out/report.html").read_text())[1]))
                self.assertEqual(cases("rerun"), cases("out"))

    def test_the_report_s_command_names_the_experiment(self):
        self.hstar("reproduce heat-1955 -o out --plots none")
        self.hstar("report out")
        self.shell(re.search(r"hstar [^<]* -o rerun", (self.folder / "out/report.html").read_text())[0])
        self.assertEqual(self.saved("rerun")["checks"], self.saved("out")["checks"])

    def test_the_steps_of_a_new_kernel_and_the_examples_of_the_help(self):
        """Only the meshes and the effort are made smaller. The examples that read results come last."""
        sizes = {"accuracy": "16..64", "bench": "8,12", "crossover": "8,12"}

        def run_briefly(line):
            command = line.split()[1]
            if SANITIZED:  # Valgrind cannot run a sanitized program.
                line = line.replace("--counters simulated", "--counters perf")
            if command in helps:
                if "-n, --size" in helps[command]:
                    line = re.sub(r" -n \S+", "", line) + " -n " + sizes.get(command, "8")
                for option in "--sample-time 0.001", "--no-ceilings", "--quick", "--plots none":
                    if f" {option.split()[0]} " in helps[command] and option.split()[0] not in line:
                        line += f" {option}"
            return self.shell(line)

        overview = self.shell("hstar --help")
        helps = {name: self.shell(f"hstar {name} --help") for name in re.findall(r"^  ([a-z-]+) +[A-Z]", overview, re.MULTILINE)}
        examples = {name: re.search(r"Example:\n  (.*)", text)[1] for name, text in {"": overview, **helps}.items()}
        (self.folder / "data").symlink_to(ROOT / "data")
        for step in re.findall(r"^  (.*)", self.shell(examples.pop("new-kernel")), re.MULTILINE):
            run_briefly(step)
        for folder in "main", "branch", "big/shard-1 --shard 1/2", "big/shard-2 --shard 2/2":
            run_briefly(f"hstar bench -k adi -p square -o results/{folder}")
        for name in sorted(examples, key=lambda name: name in ("plot", "report")):
            with self.subTest(examples[name]):
                (self.folder / "u.npy").unlink(missing_ok=True)
                run_briefly(examples[name])

    def test_the_commands_that_messages_quote(self):
        overview = self.shell("hstar --help")
        mistakes = ["", "solve -k nothing -p square -n 8", "solve -k adi/nothing -p square -n 8", "solve -p nothing -n 8"]
        for name in re.findall(r"^  ([a-z-]+) +[A-Z]", overview, re.MULTILINE):
            mistakes += [f"{name} --no-such-thing"] + ([] if name in ("list", "machine", "check", "reproduce", "study") else [name])
        quoted = {line for mistake in mistakes for line in re.findall(r"'(hstar [^']*)'", self.hstar(mistake, code=2).stderr)}
        self.assertLessEqual({"hstar --help", "hstar list", "hstar tune --help"}, quoted)
        for line in quoted:
            self.shell(line)
