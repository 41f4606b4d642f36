"""Real servers for the tests that need one. Only the standard library is imported."""

import os
import re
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
_URL = re.compile(r"(http://127\.0\.0\.1:\d+)[/ ]")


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
            _await(process, output, lambda log: log.count(_READY) >= workers)
            yield Server(port, process, output)
        finally:
            _stop(process)


def uvicorn(env, args=()):
    """Serve a Django project over ASGI. Gives its URL."""
    command = [sys.executable, "-m", "uvicorn", "--host=127.0.0.1", "--port=0", "--lifespan=off"]
    command += [*args, "--factory", "django.core.asgi:get_asgi_application"]
    return _announcing(command, ROOT, os.environ | env)


def runserver(python, folder, environment):
    """Serve the project in `folder` with Django's development server. Gives its URL."""
    command = [python, "manage.py", "runserver", "--noreload", "127.0.0.1:0"]
    return _announcing(command, folder, environment)


@contextmanager
def _announcing(command, folder, environment):
    """Run a server that takes a free port and prints its URL."""
    with tempfile.NamedTemporaryFile() as sink:
        environment = {**environment, "PYTHONUNBUFFERED": "1"}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=sink, stderr=sink)
        try:
            yield _await(process, Path(sink.name), _URL.search)[1]
        finally:
            process.kill()
            process.wait()


def _await(process, output, ready):
    """Gives the first true result of `ready`, which is called with the server's output so far."""
    deadline = time.monotonic() + 90
    while not (found := ready(output.read_text(errors="replace"))):
        if process.poll() is not None or time.monotonic() > deadline:
            log = output.read_text(errors="replace")
            raise RuntimeError(f"The server did not start: {process.args}\n{log}")
        time.sleep(0.05)
    return found


def _stop(process):
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        # The server leads a process group of its own, which holds only it and its workers.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
