"""Real servers for the tests that need one."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
_READY = "A worker has loaded the application."
_CONFIG = f"def post_worker_init(worker):\n    worker.log.critical({_READY!r})\n"


@dataclass
class Server:
    port: int
    process: subprocess.Popen
    output: Path

    @property
    def url(self):
        """With no trailing slash."""
        return f"http://127.0.0.1:{self.port}"

    def log(self):
        """All that the server has written to stdout and stderr. Read it before the server stops."""
        return self.output.read_text(errors="replace")


@contextmanager
def gunicorn(settings_module, workers=1, env=None, args=(), preexec_fn=None):
    """Serve a Django project on loopback. Every worker is ready when this yields."""
    with tempfile.TemporaryDirectory() as folder:
        config, output = Path(folder, "config.py"), Path(folder, "output")
        config.write_text(_CONFIG)
        # gunicorn inherits the bound socket, so nothing else can take the port meanwhile.
        listener = socket.create_server(("127.0.0.1", 0), backlog=2048)
        with listener, output.open("ab") as sink:
            port, descriptor = listener.getsockname()[1], listener.fileno()
            process = subprocess.Popen(
                [
                    *(sys.executable, "-m", "gunicorn", f"--config={config}"),
                    *(f"--bind=fd://{descriptor}", f"--workers={workers}", *args),
                    "django.core.wsgi:get_wsgi_application()",
                ],
                cwd=ROOT,
                env={
                    **os.environ,
                    "DJANGO_SETTINGS_MODULE": settings_module,
                    "PYTHONUNBUFFERED": "1",
                    # gunicorn's control socket goes here, apart from those of other servers.
                    "XDG_RUNTIME_DIR": folder,
                    **(env or {}),
                },
                stdout=sink,
                stderr=sink,
                pass_fds=[descriptor],
                preexec_fn=preexec_fn,
                start_new_session=True,
            )
        try:
            server = Server(port, process, output)
            _await_workers(server, workers)
            yield server
        finally:
            _stop(process)


def _await_workers(server, workers):
    deadline = time.monotonic() + 90
    while server.log().count(_READY) < workers:
        if server.process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"gunicorn did not start:\n{server.log()}")
        time.sleep(0.05)


def _stop(process):
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        # The server leads a process group of its own, which holds only it and its workers.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
