"""The time and memory that a command takes, its child processes included."""

import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

GEARCAT = Path(sys.executable).with_name("gearcat")
SAMPLE_SECONDS = 1.0


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak of all its processes together, a shared page counted once


def measure(command: Sequence[str | Path], folder: Path) -> Cost:
    started, peaks, ended = time.perf_counter(), [0], threading.Event()
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)

    def watch() -> None:
        while not ended.wait(SAMPLE_SECONDS):
            with suppress(psutil.Error):
                uses = (one.memory_full_info() for one in (process, *process.children(recursive=True)))
                peaks.append(sum(getattr(use, "pss", use.rss) for use in uses))

    threading.Thread(target=watch, daemon=True).start()
    _, said = process.communicate()
    seconds = time.perf_counter() - started
    ended.set()
    if process.returncode:
        sys.exit(f"{command} failed:\n{said}")
    return Cost(seconds, max(peaks) / 2**20)


def compare(name: str, runs: int, cost: Callable[[], Cost], base_name: str, base: Callable[[], Cost]) -> None:
    """The two take turns, so that a busy machine slows both."""
    pairs = [(cost(), base()) for _ in range(runs)]
    own, other = (statistics.median(pair[side].seconds for pair in pairs) for side in (0, 1))
    memory = max(pair[0].megabytes for pair in pairs)
    print(f"{name}: {own:.2f} s, {own / other:.2f}× {base_name} ({other:.2f} s)" + f", {memory:.0f} MB" * (own > 5))
