from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions
from rest_framework.request import Request

from siding.accounts.models import Token, User, digest_of
from siding.prepared import first, prepared

# Noting every use would turn each read of the API into a write.
USE_NOTED_EVERY = timedelta(hours=1)


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        found = super().authenticate(request)
        # Some HTTP libraries send a star by themselves.
        if found and found[0].language and request.headers.get("Accept-Language", "") in ("", "*"):
            translation.activate(found[0].language)
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if not (token := first(_token_with(digest_of(key)))):
            raise exceptions.AuthenticationFailed(_("This token is not valid."))
        now = timezone.now()
        if not token.last_used_at or now - token.last_used_at >= USE_NOTED_EVERY:
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token


@prepared
def _token_with(digest: str) -> QuerySet[Token]:
    return Token.objects.select_related("user").filter(digest=digest, user__is_active=True)
