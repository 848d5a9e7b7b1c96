"""Which steps in time are jumps, and what they are blamed on. `merge` analyses made-up results."""

import math

from support import CommandTest

SIZES = [200, 210, 220, 230, 240, 250]
NO_CAUSE = "nothing that hstar records accounts for it"
CACHE = {"level": 2, "bytes": 16 * 225**2, "shared_by_cpus": 1}


def case(n, cost=1, iterations=100, spread=0.01, samples=15, **more):
    """`cost` is the time of an iteration for an unknown, in nanoseconds."""
    seconds = 1e-9 * cost * iterations * n * n
    return {"kernel": "adi/simd", "label": "adi/simd", "problem": "square", "n": n, "unknowns": n * n, "threads": 1, "threads_used": 1,
            "status": "converged", "iterations": iterations, "seconds": seconds, "seconds_low": seconds / (1 + spread),
            "seconds_high": seconds * (1 + spread), "samples": [seconds] * samples, "noisy": spread > 0.05 or samples < 6, **more}


def with_step(before=None, **after):
    """A line of meshes that changes between n = 220 and 230."""
    return [case(n, **(after if n >= 230 else before or {})) for n in SIZES]


def at_constant(value, **more):
    return case(200, varied={"k": value}, problem_hash=f"hash of {value}", **more)


class Jumps(CommandTest):
    def jumps(self, results, caches=()):
        run = {"command": "bench", "complete": True, "shard": {"index": 1, "count": 1}}
        self.store("shard", {"format": 1, "machine": {"cpu": "A CPU", "caches": caches}, "run": run, "results": results})
        self.text = self.hstar("merge shard -o out --force --plots none --verbose").stdout
        return self.saved("out")["jumps"]

    def causes(self, results, **more):
        (jump,) = self.jumps(results, **more)
        self.assertIn(jump["text"], self.text)
        self.assertEqual(NO_CAUSE in jump["text"], not jump["changed"])
        return jump["changed"]

    def test_a_count_is_blamed_only_for_most_of_the_change(self):
        self.assertEqual(self.causes(with_step(cost=2.5, iterations=111)), [])
        self.assertEqual(self.causes(with_step(cost=4, iterations=50)), [])
        self.assertEqual(self.causes(with_step(cost=1.1, iterations=250)), ["iterations"])
        self.assertEqual(self.causes(with_step(iterations=30)), ["iterations"])

    def test_a_count_that_keeps_its_trend_is_not_blamed(self):
        self.assertEqual(self.causes([case(n, 1.8 if n > 800 else 1, iterations=n) for n in [200, 400, 800, 1600, 3200]]), [])
        self.assertEqual(self.jumps([case(n, iterations=n * n) for n in [200, 400]]), [])

    def test_a_cache_is_blamed_only_for_a_slower_iteration(self):
        self.assertEqual(self.causes(with_step(cost=2), caches=[CACHE]), ["cache"])
        self.assertEqual(self.causes(with_step(cost=0.5), caches=[CACHE]), [])
        self.assertEqual(self.causes(with_step(iterations=250), caches=[CACHE]), ["iterations"])

    def test_another_kernel_is_blamed_alone(self):
        self.assertEqual(self.causes(with_step(kernel="cg/simd", iterations=300)), ["kernel"])

    def test_a_change_that_was_asked_for_is_none(self):
        for name, values in [("isa", ["generic", "avx2"]), ("tol", [1e-2, 1e-9]), ("omega", [1.1, 1.9])]:
            with self.subTest(name):
                self.assertEqual(self.jumps([case(200, cost, varied={name: value}) for cost, value in zip([3, 1], values)]), [])

    def test_along_a_constant_only_the_time_of_an_iteration_surprises(self):
        self.assertEqual(self.jumps([at_constant(1), at_constant(10, iterations=900), at_constant(100, iterations=50)]), [])
        self.assertEqual(self.causes([at_constant(1), at_constant(10, cost=3, iterations=400)]), [])

    def test_a_further_thread_may_gain_but_not_lose(self):
        one_of_two = {"threads": 2, "threads_used": 1}
        self.assertEqual(self.jumps(with_step(one_of_two, cost=0.3, threads=2, threads_used=2)), [])
        self.assertEqual(self.causes(with_step(one_of_two, cost=2, threads=2, threads_used=2)), ["threads_used"])

    def test_the_overhead_of_tiny_meshes_fades_without_a_jump(self):
        self.assertEqual(self.jumps([case(n, 1 + 30000 / n**2) for n in [32, 64]]), [])
        self.assertEqual(self.causes([case(61, 3), case(64, 1)]), [])

    def test_noise_or_too_few_samples_leave_it_unsure(self):
        self.assertEqual(self.jumps(with_step(cost=5, samples=3)), [])
        self.assertEqual(self.jumps(with_step({"samples": 1}, cost=5)), [])
        self.assertEqual(self.jumps(with_step({"spread": 0.2}, cost=2, spread=0.2)), [])

    def test_one_that_is_far_beyond_the_noise_says_so(self):
        (jump,) = self.jumps(with_step(cost=5, spread=0.2))
        self.assertIn("factor of 5 (noisy: 4.1 to 6.1)", jump["text"])

    def test_it_is_told_once_with_the_threads_that_ran(self):
        asked_for_two = [{**result, "threads": 2} for result in with_step(cost=2)]
        for results in [asked_for_two, asked_for_two + with_step(cost=2)]:
            (jump,) = self.jumps(results)
            self.assertIn("on 1 thread:", jump["text"])

    def test_only_the_six_greatest_are_printed(self):
        for factors in [[2, 9, 0.1, 3, 4, 0.45, 5, 6], [2] * 8]:
            jumps = self.jumps([{**result, "label": f"kernel{index}"} for index, factor in enumerate(factors) for result in with_step(cost=factor)])
            shown = [abs(math.log(jump["factor"])) for jump in jumps if jump["text"] in self.text]
            for size, expected in zip(sorted(shown), sorted(abs(math.log(factor)) for factor in factors)[-6:], strict=True):
                self.assertAlmostEqual(size, expected)
            self.assertIn("the JSON has all 8 jumps", self.text)
