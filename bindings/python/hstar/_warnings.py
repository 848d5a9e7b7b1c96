"""Warnings about calls that succeed, but perhaps not as they were meant."""

import inspect
import warnings
from collections.abc import Iterable


class OverrideWarning(UserWarning):
    """A setter undoes an earlier one without naming what it undoes, or one setting takes the place of another."""


class RemovedMeanWarning(UserWarning):
    """The problem has a solution only if its source balances. It did not, so its mean was taken off."""


def warn(text: str, category: type[Warning] = OverrideWarning) -> None:
    """The warning points at the line that called into this package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(text, category, stacklevel=level)


# What takes the place of what, where both are set for the same axis or side, in whichever order.
_PRECEDENCE = (
    ("faces", "diffusion", "set_faces overrides the diffusion of set_coefficients along {}"),
    ("face velocity", "velocity", "set_face_velocity overrides set_velocity along {}"),
    ("condition", "insulated", "set_side overrides set_insulated on {}"),
    ("condition", "exchange", "set_side overrides set_exchange on {}"),
    ("periodic", "insulated", "set_periodic overrides set_insulated on {}"),
    ("dirichlet", "fixed", "the Dirichlet values of set_side override those that u gives to the nodes of set_fixed on {}"),
    ("axis", "acting condition", "set_axisymmetric makes {} the axis, where the condition of set_side has no effect"),
)


class Claims:
    """The axes or sides for which each kind of setting has been made."""

    def __init__(self) -> None:
        self._places: dict[str, frozenset[str]] = {}

    def __getitem__(self, kind: str) -> frozenset[str]:
        return self._places.get(kind, frozenset())

    def replace(self, kind: str, places: Iterable[str], refines: str = "") -> None:
        """Warns where this kind is overridden, and where it newly overrides any kind but the one that it refines."""
        claimed = frozenset(places)
        for winner, loser, text in _PRECEDENCE:
            if kind == loser:
                contested = claimed & self[winner]
            elif kind == winner and loser != refines:
                contested = (claimed - self[kind]) & self[loser]
            else:
                continue
            if contested:
                warn(text.format(", ".join(sorted(contested))))
        self._places[kind] = claimed

    def mark(self, kind: str, place: str, is_claimed: bool, refines: str = "") -> None:
        """The same for one place, with the others as they are."""
        if is_claimed != (place in self[kind]):
            self.replace(kind, self[kind] ^ {place}, refines)
