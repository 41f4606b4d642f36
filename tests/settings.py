import copy
import os
import tempfile

from testproject.settings import *  # noqa: F403
from testproject.settings import DATABASES, INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "django.contrib.sessions", "tests.app"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file and not memory, so that threads and servers see the same rows as the test.
    _name = os.path.join(tempfile.gettempdir(), f"apidto-tests-{os.getpid()}.sqlite3")
    DATABASES["default"]["TEST"] = {"NAME": _name}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA synchronous=OFF"

# A second database of the same kind. It is created only if a test asks for it.
DATABASES["other"] = _other = copy.deepcopy(DATABASES["default"])
for _names in (_other, _other.get("TEST", {})):
    if _names.get("NAME"):
        _names["NAME"] = f"{_names['NAME']}_other"
