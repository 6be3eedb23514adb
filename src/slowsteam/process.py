"""Settings of a whole Python process."""

import contextlib
import gc
import signal
import threading
from collections.abc import Iterator


def collect_seldom() -> None:
    """A large input makes millions of objects and few cycles, and frequent collection slows it."""
    gc.set_threshold(1_000_000)


@contextlib.contextmanager
def deaf_to_ctrl_c() -> Iterator[None]:
    """A process that starts in here leaves Ctrl-C to its parent, and prints no traceback."""
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.getsignal(signal.SIGINT) if is_main else None
    try:
        if handler is not None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
