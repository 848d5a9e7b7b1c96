"""The problems whose answer in a release was wrong, and so need not be kept. The numbers are those in the cases' names."""

from typing import NamedTuple


class Correction(NamedTuple):
    release: str
    problems: list
    reason: str


CORRECTIONS = [
    Correction("1cae845", [0, 6, 9, 18, 42, 51, 54, 69, 72, 96, 102, 105, 129, 132, 147, 153, 162, 168, 171, 186, 189, 192, 195,
                           198, 201, 207, 222],
               "It stopped on the residual alone, which an offset in u dominates. With --iterations 400 it gives aa0dce8's answers."),
    Correction("aa0dce8", [22, 70, 155],
               "A Robin cut edge was a staircase. On these problems' twins, the boxes that end at the true edge converge faster."),
    Correction("aa0dce8", [7],
               "The same change, under a strong sink. On the twin, the staircase's error does not fall from n = 8 to 64. That of the "
               "boxes falls steadily, but is the larger of the two until n = 64."),
    Correction("aa0dce8", [118],
               "A jump inside a cell was moved to the cell's face. On the same stretched cells, with diffusions of 1 and 10, it gave "
               "fluxes of 4.73 along the layers and 1.594 across them, for the exact 5.5 and 20/11."),
]
