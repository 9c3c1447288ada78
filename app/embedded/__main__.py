"""Take a request from standard input, answer it on standard output, and wait for the next."""

import faulthandler
import os
import sys
from contextlib import suppress

from deconflict._messages import receive, send


def end_with_parent(lifeline: int) -> None:
    """When the parent's end closes the kernel sends SIGIO, which on Linux ends even a busy solver.

    Elsewhere the process ends as soon as it is idle, and finds its input closed.
    """
    if sys.platform != "win32":
        import fcntl

        os.set_inheritable(lifeline, False)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def main() -> None:
    end_with_parent(int(sys.argv[1]))
    faulthandler.enable()
    requests = os.fdopen(os.dup(0), "rb", buffering=0)
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # whatever a library prints must not pass for an answer
    # Only now, since it takes a while and the libraries may print.
    from app.embedded.answering import Answerer

    answerer = Answerer(tell=lambda words: send(answers, {"note": words}))
    with suppress(EOFError, BrokenPipeError):
        while True:
            send(answers, *answerer.answer(*receive(requests)))


if __name__ == "__main__":
    main()
