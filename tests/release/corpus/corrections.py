"""The problems whose answer in a release was wrong, and so need not be kept. The numbers are those in the cases' names."""

from typing import NamedTuple


class Correction(NamedTuple):
    release: str
    problems: list
    reason: str


SAMPLED_PIECES = ("Where a Dirichlet patch ends inside a node's face, 7490082 samples the rest of the face at its own middle. "
                  "Both rules are of second order.")
SAMPLED_VALUE = ("Where the diffusion jumps at a node of a Neumann or Robin side, 7490082 takes the condition's value at the node, "
                 "and not on each half of its face. Both rules are of second order.")

CORRECTIONS = [
    Correction("1cae845", [0, 6, 9, 18, 42, 51, 54, 69, 72, 96, 102, 105, 129, 132, 147, 153, 162, 168, 171, 186, 189, 192, 195,
                           198, 201, 207, 222],
               "It stopped on the residual alone, which an offset in u dominates. With --iterations 400 it gives aa0dce8's answers."),
    Correction("1cae845", [234, 235],
               "The same early stop. Its rise at the centre of the plate is 0.1% above that of the series solution."),
    Correction("aa0dce8", [22, 70, 155],
               "A Robin cut edge was a staircase. On these problems' twins, the boxes that end at the true edge converge faster."),
    Correction("aa0dce8", [7],
               "The same change, under a strong sink. On the twin, the staircase's error does not fall from n = 8 to 64. That of the "
               "boxes falls steadily, but is the larger of the two until n = 64."),
    Correction("aa0dce8", [118],
               "A jump inside a cell was moved to the cell's face. On the same stretched cells, with diffusions of 1 and 10, it gave "
               "fluxes of 4.73 along the layers and 1.594 across them, for the exact 5.5 and 20/11."),
    Correction("7490082", [71, 158, 185, 188],
               "A flow through a flux edge was of order 1.3. At n = 64, the twins' errors are now 0.54 to 1 times what they were."),
    # The next three are no corrections. Two releases differ by the order of their error, and the later one's answer is kept.
    Correction("aa0dce8", [97, 166, 184], SAMPLED_PIECES),
    Correction("aa0dce8", [45, 88, 117, 154, 168], SAMPLED_VALUE),
    Correction("1cae845", [45, 117], SAMPLED_VALUE),
]
