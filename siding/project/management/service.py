import logging
from typing import Any

from django.core import checks
from django.core.management import BaseCommand, CommandError
from redis import AuthenticationError, RedisError, ResponseError

from siding.project.monitoring import notes


class ServiceCommand(BaseCommand):
    """A process of the service. A wrong setting stops it with one line, which reads well in a log."""

    def check(self, *args: Any, **kwargs: Any) -> None:
        if serious := [
            each.msg for each in checks.run_checks() if each.is_serious() and not each.is_silenced()
        ]:
            raise CommandError(" ".join(serious))
        try:
            notes.queued_tasks()
        except (AuthenticationError, ResponseError) as error:
            raise CommandError(f"REDIS_URL is wrong: Redis refuses it: {error}") from error
        except RedisError as error:  # Processes may start in any order.
            logging.getLogger(__name__).warning("Redis does not answer yet: %s", error)
