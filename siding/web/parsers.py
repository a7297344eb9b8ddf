import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework.parsers import BaseParser

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text


class ExactJSONParser(BaseParser):
    """Reads fractions as decimals, and lets NaN through so that its field can be named."""

    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if len(raw := stream.read(most + 1)) > most:
            raise RequestDataTooBig
        try:
            return json.loads(raw, parse_float=Decimal, parse_constant=Decimal)
        except (ValueError, RecursionError, ArithmeticError) as error:
            text = Text("The body is not valid JSON: %(cause)s.", cause=str(error))
            raise Invalid(Finding("not_json", "", text)) from error
