"""Real Chromium against a real server. A test fails if its page asks for another host."""

import shutil
import threading
from urllib.parse import urlsplit

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from playwright.sync_api import expect, sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
expect.set_options(timeout=20_000)


class Site:
    """The project over HTTP, mounted at `prefix`. It notes each path that it is asked for."""

    def __init__(self):
        self.origin, self.prefix, self.paths = "", "", []
        self.django = WSGIHandler()

    def __call__(self, environ, start_response):
        path = environ["PATH_INFO"]
        self.paths.append(path)
        if not path.startswith(self.prefix + "/"):
            start_response("404 Not Found", [("Content-Length", "0")])
            return []
        environ.update(SCRIPT_NAME=self.prefix, PATH_INFO=path.removeprefix(self.prefix))
        return self.django(environ, start_response)

    @property
    def docs(self):
        return f"{self.origin}{self.prefix}/docs/"


@pytest.fixture
def site(transactional_db, settings):
    settings.MIDDLEWARE = [
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ]
    site = Site()
    with ThreadedWSGIServer(("127.0.0.1", 0), WSGIRequestHandler) as server:
        server.set_app(site)
        site.origin = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield site
        server.shutdown()


@pytest.fixture(scope="session")
def browser(django_db_setup):
    path = shutil.which("chromium")
    if path is None:
        pytest.fail("These tests need `chromium` on PATH. On Debian: apt-get install chromium")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def bypass_csp():
    return False


@pytest.fixture
def page(browser, site, bypass_csp):
    context = browser.new_context(viewport={"width": 1100, "height": 760}, bypass_csp=bypass_csp)
    context.set_default_timeout(20_000)
    urls, faults = [], []
    context.on("request", lambda request: urls.append(request.url))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    # What the policy blocks never becomes a request, so it is counted here.
    context.expose_function("violated", lambda what: faults.append(what))
    context.add_init_script(
        "addEventListener('securitypolicyviolation',"
        " (e) => violated(`${e.violatedDirective} ${e.blockedURI}`))"
    )
    yield context.new_page()
    context.close()
    assert {urlsplit(url.removeprefix("blob:")).hostname for url in urls} == {"127.0.0.1"}
    assert faults == []
