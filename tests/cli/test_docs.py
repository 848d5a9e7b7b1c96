"""The links between the pages lead somewhere, and the reference is whole."""

import re
import unittest

from support import ROOT, VIRTUAL_CLOCK, CommandTest

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *ROOT.glob("docs/*.md"), *ROOT.glob("data/*/README.md"), ROOT / "tests/release/README.md"]


def anchors(page):
    text = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in re.findall(r"^#+ (.*)", text, re.M)}


class Links(unittest.TestCase):
    def test_each_local_link_has_its_file_and_its_heading(self):
        links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text())]
        self.assertGreater(len(links), 30)
        for page, link in links:
            with self.subTest(page=page.name, link=link):
                name, _, anchor = link.partition("#")
                target = page.parent / name if name else page
                self.assertTrue(target.exists())
                if anchor:
                    self.assertIn(anchor, anchors(target))


def keys_in(value):
    """But for those that a user or an option names."""
    if isinstance(value, dict):
        return {*value, *(key for name, inner in value.items() for key in keys_in(inner)
                          if name not in ["parameters", "varied", "environment", "settings", "curves"])}
    return {key for inner in value for key in keys_in(inner)} if isinstance(value, list) else set()


class Reference(CommandTest):
    clock = VIRTUAL_CLOCK

    def test_it_is_what_the_program_writes(self):
        self.assertEqual(self.hstar("--reference").stdout, (ROOT / "docs/reference.md").read_text())

    def test_it_has_every_key(self):
        words = {word for quoted in re.findall(r"`([\w.]+)`", (ROOT / "docs/reference.md").read_text()) for word in quoted.split(".")}
        (self.folder / "p.ini").write_text("[domain]\ninside = x + y < 1.5\n[equation]\ns = 1\n")
        for run in ["solve -n 8 -o out --plots none", "race -k adi amg -n 8", "bench -k adi sor -n 8,16 --baseline adi", "tune -k rbsor -n 8",
                    "crossover -k adi sor -n 6..24 --tune-time 0.001", "profile -k adi sor -n 8 --counters perf", "accuracy -k auto -n 8..64 --error 0.1"]:
            self.assertEqual(keys_in(self.document(run, "-t 1 -p p.ini")) - words, set(), run)
