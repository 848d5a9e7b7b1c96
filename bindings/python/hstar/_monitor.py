"""Lets Python's signal handlers, and a function of the caller's, end a call of the library."""

import ctypes
from collections.abc import Callable, Generator
from typing import Optional

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)

# A callback must wait for the GIL, so one that only lets signals through is made no more often than this.
_SECONDS_BETWEEN_SIGNAL_CHECKS = 0.1


def _answers(asks_to_stop: Callable[[], object], raised: list[BaseException]) -> Generator[bool, object, None]:
    """Yields whether to stop, and keeps an exception, which ctypes would print and drop.

    A pending signal's handler runs as soon as any Python code does. In a function that is before its `try`,
    whereas a generator resumes within it.
    """
    try:
        yield False
        while True:
            yield bool(asks_to_stop())
    except GeneratorExit:
        raise
    except BaseException as error:
        raised.append(error)
    yield True


class Monitor:
    """A monitor for the library. Without a function it only lets signals through."""

    def __init__(self, asks_to_stop: Optional[Callable[[], object]]) -> None:
        self.interval = _SECONDS_BETWEEN_SIGNAL_CHECKS if asks_to_stop is None else 0.0
        self._asks_to_stop = (lambda: False) if asks_to_stop is None else asks_to_stop
        self._renew()

    def _renew(self) -> None:
        raised: list[BaseException] = []
        answers = _answers(self._asks_to_stop, raised)
        next(answers)
        self._callback = _CALLBACK(answers.send)  # The context, which is NULL, arrives as None.
        self._raised = raised

    def ready_callback(self) -> object:
        """It serves for one call. One that has caught an exception is spent, and is replaced."""
        if self._raised:
            self._renew()
        return self._callback

    def raise_caught(self) -> None:
        if self._raised:
            error = self._raised[0]
            self._renew()
            raise error
