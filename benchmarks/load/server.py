"""gunicorn on a port of the system's choice, and a client for it."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from benchmarks.load.database import CannotRun

ROOT = Path(__file__).resolve().parents[2]
HEADERS = {"revision": "2024-09-01", "Content-Type": "application/vnd.api+json"}
NO_ANSWER = 0


@dataclass(frozen=True)
class Server:
    pid: int
    port: int

    def send(self, method: str, path: str, body: Any = None) -> tuple[int, bytes, float]:
        """The status, the body and the seconds taken."""
        payload = None if body is None else json.dumps(body).encode()
        started = time.perf_counter()
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=15)) as client:
            try:
                client.request(method, f"/api/{path}", payload, HEADERS)
                response = client.getresponse()
                status, content = response.status, response.read()
            except (OSError, http.client.HTTPException):
                status, content = NO_ANSWER, b""
        return status, content, time.perf_counter() - started

    def memory(self) -> dict[int, float]:
        """The resident MiB of each worker, by pid."""
        found = {}
        for path in Path("/proc").glob("[0-9]*/status"):
            with suppress(OSError):
                facts = dict(line.split(":", 1) for line in path.read_text().splitlines())
                if int(facts["PPid"]) == self.pid and "VmRSS" in facts:
                    found[int(facts["Pid"])] = int(facts["VmRSS"].split()[0]) / 1024
        return found

    def kill_worker(self) -> None:
        os.kill(min(self.memory()), signal.SIGKILL)


@contextmanager
def serving(database: dict[str, Any], workers: int, log: IO[bytes]) -> Iterator[Server]:
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "benchmarks.load.settings",
        "LOAD_CONNECTION": json.dumps(database),
        "GUNICORN_CMD_ARGS": "",
    }
    options: dict[str, Any] = {"cwd": ROOT, "env": environment, "stdout": log, "stderr": log}
    if subprocess.run(
        [sys.executable, "-m", "django", "migrate"], timeout=60, **options
    ).returncode:
        raise CannotRun("The tables could not be created.")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", "gunicorn", "django.core.wsgi:get_wsgi_application()"]
        command += [f"--bind=fd://{listener.fileno()}", f"--workers={workers}"]
        process = subprocess.Popen(command, pass_fds=[listener.fileno()], **options)
        server = Server(process.pid, listener.getsockname()[1])
    try:
        if server.send("GET", "books")[0] != 200:
            raise CannotRun("gunicorn does not serve the books.")
        yield server
    finally:
        process.terminate()
        try:
            process.wait(40)
        except subprocess.TimeoutExpired:
            process.kill()
