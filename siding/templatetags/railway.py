from datetime import datetime

from django import template

from siding.models import Siding
from siding.rules.text import spell

register = template.Library()
register.filter("figure", spell)


@register.filter
def local(moment: datetime, siding: Siding) -> str:
    return f"{moment.astimezone(siding.rulebook.place.time_zone):%d.%m. %H:%M}"
