"""Watches real processes. It imports nothing slow, since the pool's workers load it with their test."""

import time

import psutil


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_ended(processes, seconds=60):
    deadline = time.monotonic() + seconds
    while left := list(filter(is_alive, processes)):
        assert time.monotonic() < deadline, f"{left} still run"
        time.sleep(0.02)
