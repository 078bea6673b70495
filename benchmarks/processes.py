"""Running a command or a function in a fresh process, and what that cost."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, NamedTuple

from benchmarks.figures import CheckFailed, check

ROOT = Path(__file__).resolve().parent.parent
PRICEDESK = (sys.executable, str(ROOT / "manage.py"))
_CHILD = (sys.executable, "-m", "benchmarks.child")

# A process's peak memory starts from its parent's, so the parent of a measured one is this small one.
_METER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    """Of a whole process, start-up included."""

    seconds: float
    processor: float
    megabytes: float  # at its peak
    result: Any  # what the command printed, or what the function returned


def run(command: Sequence[object], environment: Mapping[str, str] | None = None) -> Cost:
    """Raises CheckFailed unless it exits with 0."""
    words = list(map(str, command))
    done, figures = _metered(words, environment, b"", stderr=subprocess.PIPE)
    printed = done.stdout.decode(errors="replace")
    said = printed[-1500:] + done.stderr.decode(errors="replace")[-1500:]
    check(done.returncode == 0, f"`{' '.join(words)}` exited with {done.returncode}:\n{said}")
    return Cost(*figures, printed)


def call(work: Callable[[], Any], environment: Mapping[str, str]) -> Cost:
    """With Django set up. The work and its result are pickled."""
    done, figures = _metered(_CHILD, environment, pickle.dumps(work), stderr=None)
    check(done.returncode == 0, "A function failed, as shown above.")
    return Cost(*figures, pickle.loads(done.stdout))


def _metered(
    command: Sequence[str], environment: Mapping[str, str] | None, given: bytes, stderr: int | None
) -> tuple[subprocess.CompletedProcess[bytes], tuple[float, float, float]]:
    with NamedTemporaryFile("r") as report:
        metered = [sys.executable, "-S", "-c", _METER, report.name, *command]
        done = subprocess.run(metered, env=environment, input=given, stdout=subprocess.PIPE, stderr=stderr)
        seconds, processor, peak = map(float, report.read().split())
    return done, (seconds, processor, peak / (2**20 if sys.platform == "darwin" else 2**10))


@contextmanager
def warm(environment: Mapping[str, str]) -> Iterator[Callable[..., Any]]:
    """One process for many calls, as a server is. What this gives takes a function and its arguments."""
    with subprocess.Popen(_CHILD, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:

        def ask(function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
            assert child.stdin and child.stdout
            child.stdin.write(pickle.dumps(partial(function, *arguments, **named)))
            child.stdin.flush()
            try:
                return pickle.load(child.stdout)
            except EOFError:
                raise CheckFailed(f"{function.__name__} failed, as shown above.") from None

        yield ask
