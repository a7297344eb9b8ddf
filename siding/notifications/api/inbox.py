from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from siding.accounts.access import signed_in
from siding.notifications import inbox
from siding.notifications.models import Delivery, Notification, Outcome

BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    outcome = serializers.ChoiceField(Outcome.values)

    class Meta:
        model = Delivery
        fields = ["channel", "recipient", "outcome", "attempts", "sent_at", "due_at", "error"]


class NotificationSerializer(serializers.ModelSerializer[Notification]):
    message = serializers.CharField(source="__str__")
    call = serializers.CharField(source="call.subject", allow_null=True, help_text="Such as movement:12")
    answered_at = serializers.DateTimeField(source="call.answered_at", allow_null=True)
    deliveries = DeliverySerializer(many=True)

    class Meta:
        model = Notification
        exclude = ["user", "text"]


@extend_schema(parameters=[OpenApiParameter("unread", bool)])
class NotificationList(generics.ListAPIView[Notification]):
    """The caller's inbox, newest first."""

    queryset = Notification.objects.none()
    serializer_class = NotificationSerializer

    def get_queryset(self) -> QuerySet[Notification]:
        listed = inbox.listed(signed_in(self.request))
        unread = BOOLEANS.get(self.request.query_params.get("unread", "").lower())
        return listed if unread is None else listed.filter(read_at__isnull=unread)


class ReadOne(APIView):
    """Marks it read. If it is a call to the caller, the call shows as seen."""

    @extend_schema(request=None, responses=NotificationSerializer)
    def post(self, request: Request, id: int) -> Response:
        return Response(NotificationSerializer(inbox.read(user=signed_in(request), notification_id=id)).data)


class ReadAll(APIView):
    """Marks everything read. No call shows as seen by this."""

    @extend_schema(operation_id="notifications_read_all", request=None, responses={204: None})
    def post(self, request: Request) -> Response:
        inbox.read_all(user=signed_in(request))
        return Response(status=204)
