"""Settings of a whole Python process."""

import contextlib
import gc
import signal
import threading
from collections.abc import Callable, Iterator


def collect_seldom() -> None:
    """A large input makes millions of objects and few cycles, and frequent collection slows it."""
    gc.set_threshold(1_000_000)


def deaf_to_ctrl_c() -> contextlib.AbstractContextManager[None]:
    """A process that starts in here leaves Ctrl-C to its parent, and prints no traceback."""
    return _on_ctrl_c(signal.SIG_IGN)


@contextlib.contextmanager
def ctrl_c_postponed() -> Iterator[None]:
    """Ctrl-C takes effect on leaving, for code that would be cut off with a lock held."""
    pressed: list[int] = []
    try:
        with _on_ctrl_c(lambda number, _: pressed.append(number)):
            yield
    finally:
        if pressed:
            signal.raise_signal(signal.SIGINT)


@contextlib.contextmanager
def _on_ctrl_c(action: Callable[..., None] | signal.Handlers) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.getsignal(signal.SIGINT) if is_main else None
    try:
        if handler is not None:
            signal.signal(signal.SIGINT, action)
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
