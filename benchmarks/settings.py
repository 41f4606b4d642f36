from testproject.settings import *  # noqa: F403

# In memory and never reopened, so that neither the disk nor connecting hides the difference.
DATABASES = {
    "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:", "CONN_MAX_AGE": None}
}
