from typing import Any

from drf_spectacular.drainage import get_override
from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers


class FindingSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    clause = serializers.CharField(allow_blank=True)
    severity = serializers.ChoiceField(["error", "warning"])
    message = serializers.CharField()
    field = serializers.CharField(required=False)


class RefusalSerializer(serializers.Serializer[Any]):
    findings = FindingSerializer(many=True)


class SchemaWithRefusals(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            refusal = self.resolve_serializer(RefusalSerializer(), "response").ref
            content = {"application/json": {"schema": refusal}}
            operation["responses"]["4XX"] = {"description": "Refused, with every finding", "content": content}
            outage = "The disk is full, or the database is lost or locked. Send it again with the same key"
            operation["responses"]["503"] = {"description": outage, "content": content}
        return operation

    def get_serializer_identity(self, serializer: Any, direction: Any) -> Any:
        """Bodies that differ only in their forms' wording share a component."""
        return get_override(serializer, "component_name") or super().get_serializer_identity(
            serializer, direction
        )

    def get_tags(self) -> list[str]:
        """The export `journal.csv` belongs with `journal/`."""
        return [tag.rstrip(".") for tag in super().get_tags()]
