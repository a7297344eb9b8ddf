import os

import environ

for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "CELERY_BROKER_URL", "HARUTEE_DEMO", "HARUTEE_URL"):
    os.environ.pop(name, None)
os.environ["HARUTEE_SECRET_KEY"] = "for tests only"

from siding.project.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
JOURNAL_KEY = "for tests only"
REQUESTS_PER_MINUTE = 0  # One process plays years of work. The tests of the limit set their own.
WHITENOISE_AUTOREFRESH = True  # Or every test's client would list all the static files first.
if address := os.environ.get("TEST_DATABASE_URL"):
    DATABASES = {"default": environ.Env.db_url_config(address)}
else:
    DATABASES["default"]["TEST"] = {"NAME": ":memory:"}  # pytest-django knows only the stock backend.
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 2000
