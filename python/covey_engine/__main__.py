"""The `covey` command, inside the user's interpreter."""

import os
import signal
import sys


def main() -> None:
    if "PYTHONHASHSEED" not in os.environ:  # Or sets of texts would have another order each time.
        words = [sys.executable, *sys.orig_argv[1:]]
        os.execve(sys.executable, words, {**os.environ, "PYTHONHASHSEED": "0"})
    from covey_engine import _engine, engine
    from covey_engine.host import Host

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.stdout = sys.stderr
    _engine.use_host(Host())
    with engine.stopping_hangs():
        sys.exit(_engine.main([b"covey", *map(os.fsencode, sys.argv[1:])]))


if __name__ == "__main__":
    main()
