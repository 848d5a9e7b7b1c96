"""Every problem that a release solved, and every array that one read, still gives the same answer."""

import json
import sys
import unittest

from support import HSTAR, ROOT

sys.path.append(str(ROOT / "tests/release"))
import corpus  # noqa: E402
from corpus.corrections import CORRECTIONS  # noqa: E402

# Two converged solves may each be wrong by 1e-6 of the range of u, which is at most twice its largest value.
SOLVE_ERROR = 4e-6
OFFSET_ROUNDING = 1e-14


def is_answer(outcome):
    return isinstance(outcome, list)


def distance(case, now, then):
    """The largest difference between two fingerprints, as a share of what convergence and rounding allow."""
    allowed = SOLVE_ERROR * then[0] + OFFSET_ROUNDING * abs(case.offset)
    return max(abs(one - other) for one, other in zip(now, then)) / allowed


class Corpus(unittest.TestCase):
    def history(self, family):
        """Each case, with its outcome in each release."""
        cases = list(corpus.FAMILIES[family]())
        folders = [path.parent for path in ROOT.glob("tests/release/*/flags.json")]
        records = {folder.name: json.loads((folder / f"corpus-{family}.json").read_text()) for folder in folders}
        self.assertGreaterEqual(len(records), 3)
        for release, record in records.items():
            self.assertEqual(record["digest"], corpus.digest(cases), f"the cases are not those that {release} was given")
        return [(case, {release: record["outcomes"][at] for release, record in records.items()}) for at, case in enumerate(cases)]

    def test_problems_keep_their_answers(self):
        corrected = {(entry.release, number) for entry in CORRECTIONS for number in entry.problems}
        history = self.history("problems")
        for release, number in corrected:
            self.assertTrue(is_answer(history[number][1][release]), f"{release} has no answer to p{number} to correct")
        for number, (case, outcomes) in enumerate(history):
            with self.subTest(case.name):
                done, u = corpus.run(HSTAR, case)
                self.assertIn(done.returncode, (0, 1, 2), done.stderr)
                now = corpus.outcome(case, done, u)
                for release, then in outcomes.items():
                    if not is_answer(then):
                        continue
                    self.assertTrue(is_answer(now), f"{release} solved it, and now it is {now}: {done.stderr}")
                    # The two bounds overlap, so that rounding cannot fail a case that lies near one of them.
                    if (release, number) in corrected:
                        self.assertGreater(distance(case, now, then), 0.5, f"the correction of {release} is not needed")
                    else:
                        self.assertLess(distance(case, now, then), 1, f"{release} gave {then}, and now it is {now}")

    def test_arrays_are_read_as_well_as_ever(self):
        """An array that no release read rightly may be refused. It may be misread only as every release misread it."""
        for case, outcomes in self.history("arrays"):
            with self.subTest(case.name):
                done, u = corpus.run(HSTAR, case)
                now = corpus.outcome(case, done, u)
                if corpus.RIGHT in outcomes.values():
                    self.assertEqual(now, corpus.RIGHT, f"{outcomes}: {done.stderr}")
                elif is_answer(now):
                    for release, then in outcomes.items():
                        self.assertTrue(is_answer(then) and distance(case, now, then) < 1, f"it is misread, unlike in {release}")
                else:
                    self.assertIn(now, (corpus.RIGHT, corpus.REFUSED), done.stderr)


if __name__ == "__main__":
    unittest.main()
