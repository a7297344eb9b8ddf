from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.http import HttpRequest

from siding.accounts.models import Appointment, Token, User


class Appointments(admin.TabularInline[Appointment, User]):
    model = Appointment
    extra = 1


class Tokens(admin.TabularInline[Token, User]):
    model = Token

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(User)
class PeopleAdmin(UserAdmin[User]):
    inlines = [Appointments, Tokens]
