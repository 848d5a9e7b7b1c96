"""One input of the corpus, and the chance from which it is drawn."""

import random
from dataclasses import dataclass
from typing import Optional


@dataclass
class Case:
    name: str
    files: dict  # The bytes of p.ini and of the files that it names
    options: str
    offset: float = 0  # The constant that was added to u
    truth: Optional[list] = None  # The rows of u, if the case tests the reading of an array


class Chance:
    """Draws only on `random()`, whose sequence for a seed is the same in every version of Python."""

    def __init__(self, seed):
        self.source = random.Random(seed)

    def below(self, limit):
        return int(self.source.random() * limit)

    def one_in(self, count):
        return self.below(count) == 0

    def pick(self, *choices):
        return choices[self.below(len(choices))]

    def shuffled(self, items):
        return sorted(items, key=lambda _: self.source.random())
