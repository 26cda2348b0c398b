"""A host's process, as the coordinator holds it.

It is a plain Python process, so the caller's main script is not run again in it. It learns the
run's secret on its standard input, and it ends when that input does, however the coordinator went.
"""

import pickle
import subprocess
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread

from pnforest.support.pickling import pickled
from pnforest.support.workers import python_command
from pnforest.tcp import journal
from pnforest.tcp.commands import Command, HostConfig


class Process:
    """One process of a host. Threads feed it and wait for it, so the coordinator never blocks."""

    def __init__(self, config: HostConfig) -> None:
        self._post: SimpleQueue[bytes | None] = SimpleQueue()
        self._post.put(pickled(config))  # First, so that a refusal leaves no process behind.
        self._popen = subprocess.Popen(
            python_command("pnforest.tcp.host", "main"),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=(config.journal, config.listener),
            process_group=0,  # Ctrl-C is for the coordinator alone.
        )
        self.pid = self._popen.pid
        self.commands_sent = self.done = 0
        self._config = config
        self._threads = [
            Thread(target=job, daemon=True) for job in (self._feed, self._report_death)
        ]
        for thread in self._threads:
            thread.start()
        self.command([])  # So its first `Done` says that it is ready.

    def command(self, commands: list[Command]) -> int:
        """Send commands, and return the value that `done` has once they are executed."""
        self._post.put(pickle.dumps(commands))
        self.commands_sent += 1
        return self.commands_sent

    def cause_of_death(self, seconds: float) -> str | None:
        """How the process ended, in words, or None if it is still alive after `seconds`."""
        try:
            status = self._popen.wait(seconds)
        except subprocess.TimeoutExpired:
            return None
        return f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"

    def kill(self) -> None:
        self._popen.kill()

    def join(self) -> None:
        for thread in self._threads:
            thread.join()

    def _feed(self) -> None:
        assert self._popen.stdin
        with suppress(BrokenPipeError), self._popen.stdin as pipe:
            while message := self._post.get():
                pipe.write(message)
                pipe.flush()

    def _report_death(self) -> None:
        self._popen.wait()
        self._post.put(None)
        with suppress(BrokenPipeError):
            journal.write(self._config.journal, journal.Died(self._config.host, self.pid))
