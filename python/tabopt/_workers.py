"""Calling a user's code on every core, where it may also hang or crash.

Python runs one thread at a time, so the workers are processes. They are forked, and so have the user's lambdas and
closures without pickling. Forking is unsafe once the library's threads run, so a keeper is forked before that. It has
one thread, forks each worker and its replacements, and kills them all when the caller ends in any way.
"""

from __future__ import annotations

import contextlib
import ctypes
import gc
import os
import signal
import socket
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, NamedTuple, NoReturn, Protocol, TypeVar

from threadpoolctl import threadpool_limits

Task = TypeVar("Task")
Work = Callable[[Any], Any]

_POLL_SECONDS = 0.05  # Between two looks at the deadline.
_LONGEST_WAIT = 5 * _POLL_SECONDS  # A wait that took longer was suspended, as by Ctrl-Z, and so were the workers.
_NEW_WORKER = 0  # A request to the keeper. Any other is the process to end.


class Abandoned(SystemExit):
    """Ends a thread whose answer is no longer awaited. The work must let it pass."""


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()


def _serve(work: Work, connection: Connection) -> None:
    with connection, contextlib.suppress(EOFError, OSError, Abandoned):
        while True:
            answer = work(connection.recv())
            _flush()
            connection.send(answer)


def _fork(child: Callable[[], None]) -> int:
    def live() -> NoReturn:
        try:
            child()
        finally:
            os._exit(0)  # The caller's clean-up is not the child's.

    _flush()
    with warnings.catch_warnings():
        # Python and JAX warn of a fork beside threads, as a notebook has. The caller tests that the child works.
        warnings.simplefilter("ignore")
        process = os.fork()
    return process or live()


def _end(process: int) -> int:
    """Kills a child, and returns its exit code."""
    os.kill(process, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])


def _send_number(channel: socket.socket, number: int, *descriptors: int) -> None:
    socket.send_fds(channel, [number.to_bytes(8, "little", signed=True)], descriptors)


def _receive_number(channel: socket.socket) -> tuple[int, list[int]]:
    data, descriptors, _, _ = socket.recv_fds(channel, 8, 1)
    if not data:
        raise EOFError
    return int.from_bytes(data, "little", signed=True), descriptors


def _keep(work: Work, channel: socket.socket, caller: int) -> None:
    """The life of the keeper."""
    def serve(descriptor: int) -> None:
        channel.close()
        for number, callers_handler in handlers.items():
            if callers_handler != signal.SIG_IGN:  # A program that the work starts would inherit the ignoring.
                signal.signal(number, lambda *_: None)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        _serve(work, Connection(descriptor))

    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    handlers = {sent_to_the_group: signal.signal(sent_to_the_group, signal.SIG_IGN)
                for sent_to_the_group in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    gc.freeze()  # The caller's garbage, such as a temporary file, is not the child's to finalise.
    threadpool_limits(1)  # The workers fill the cores, so BLAS and OpenMP must not.
    workers: set[int] = set()
    try:
        while os.getppid() == caller:  # Another child of a dead caller may keep the channel open.
            if not wait([channel], _LONGEST_WAIT):
                continue
            request, descriptors = _receive_number(channel)
            if request == _NEW_WORKER:
                answer = _fork(lambda: serve(descriptors[0]))
                workers.add(answer)
                os.close(descriptors[0])
            else:
                workers.remove(request)
                answer = _end(request)
            _send_number(channel, answer)
    finally:
        for worker in workers:
            _end(worker)


class Host(Protocol):
    """Where workers live."""

    def start(self) -> Connection:
        """A new worker, which answers each task that is sent to it."""

    def stop(self, worker: Connection) -> str:
        """Ends it, and says how it ended."""

    def close(self) -> None:
        """Frees what is left once every worker is stopped."""


class Processes:
    def __init__(self, work: Work) -> None:
        def keep() -> None:
            self._channel.close()
            _keep(work, theirs, caller)

        caller = os.getpid()
        self._processes: dict[Connection, int] = {}
        self._channel, theirs = socket.socketpair()
        self._channel.setblocking(True)  # Whatever socket.setdefaulttimeout says.
        with theirs:
            self._keeper = _fork(keep)

    def _ask(self, request: int, *descriptors: int) -> int:
        try:
            _send_number(self._channel, request, *descriptors)
            return _receive_number(self._channel)[0]
        except (EOFError, OSError) as error:
            raise ChildProcessError("no worker process can be started; threads=1 needs none") from error

    def start(self) -> Connection:
        worker, theirs = Pipe()
        with theirs:
            self._processes[worker] = self._ask(_NEW_WORKER, theirs.fileno())
        return worker

    def stop(self, worker: Connection) -> str:
        with worker:
            code = self._ask(self._processes.pop(worker))
        return f"exit status {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"

    def close(self) -> None:
        with self._channel, contextlib.suppress(OSError):
            self._channel.shutdown(socket.SHUT_RDWR)
            os.waitpid(self._keeper, 0)


class Threads:
    """For code that must stay in this process. A crash there ends the process, and only Python code can be stopped."""

    _PATIENCE = 1.0  # Seconds for a thread to come back from compiled code. After that it is left behind.

    def __init__(self, work: Work) -> None:
        self._work = work
        self._threads: dict[Connection, threading.Thread] = {}

    def start(self) -> Connection:
        worker, theirs = Pipe()
        self._threads[worker] = threading.Thread(target=_serve, args=(self._work, theirs), daemon=True)
        self._threads[worker].start()
        return worker

    def stop(self, worker: Connection) -> str:
        thread = self._threads.pop(worker)
        worker.close()
        thread.join(_POLL_SECONDS)
        if thread.is_alive():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(Abandoned))
            thread.join(self._PATIENCE)
        return "an exception"

    def close(self) -> None:
        pass


class Lost(NamedTuple):
    """In place of the answer to a task that hung or ended its worker."""

    cause: str


class Pool(Generic[Task]):
    """Hands each task to the next idle worker. Workers start when they are needed."""

    def __init__(self, host: Host, size: int) -> None:
        self.size = size
        self._host = host
        self._idle: list[Connection] = []
        self._busy: dict[Connection, tuple[Task, float]] = {}  # With the time at which it began.

    def close(self) -> None:
        try:
            self._stop_busy()
            while self._idle:
                self._host.stop(self._idle.pop())
        finally:
            self._host.close()

    def answers(self, tasks: deque[Task], patience: Callable[[Task], float],
                stopped: Callable[[], bool]) -> Iterator[tuple[Task, Any, float]]:
        """Each task with its answer and its seconds, until none is left or `stopped`. More may be added meanwhile.

        A task is Lost once it has taken more seconds than `patience` gives it.
        """
        clock = 0.0  # It stands while the process is suspended.
        last = time.monotonic()
        while (tasks or self._busy) and not stopped():
            while tasks and len(self._busy) < self.size:
                self._hand_out(tasks.popleft(), clock)
            ready = wait(list(self._busy), _POLL_SECONDS)
            now = time.monotonic()
            clock, last = clock + min(now - last, _LONGEST_WAIT), now
            for worker, (task, began) in list(self._busy.items()):
                if worker in ready:
                    del self._busy[worker]
                    yield task, self._answer_of(worker), clock - began
                elif clock - began > patience(task):
                    del self._busy[worker]
                    self._host.stop(worker)
                    yield task, Lost(f"it had not ended after {clock - began:.3g} s (see run_timeout)"), clock - began
        self._stop_busy()

    def _hand_out(self, task: Task, clock: float) -> None:
        worker = self._idle.pop() if self._idle else self._host.start()
        self._busy[worker] = task, clock
        with contextlib.suppress(OSError):  # A worker that has died is found when its answer is read.
            worker.send(task)

    def _answer_of(self, worker: Connection) -> Any:
        try:
            answer = worker.recv()
        except (EOFError, OSError):
            return Lost(f"its worker ended with {self._host.stop(worker)}")
        self._idle.append(worker)
        return answer

    def _stop_busy(self) -> None:
        while self._busy:
            self._host.stop(self._busy.popitem()[0])
