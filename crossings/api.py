from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import generics, serializers

from crossings.controllers import controller_for
from crossings.models import Crossing
from siding.accounts.access import signed_in


class CrossingSerializer(serializers.ModelSerializer[Crossing]):
    state = serializers.SerializerMethodField()

    class Meta:
        model = Crossing
        fields = ["id", "name", "siding", "controller", "state"]

    def get_state(self, crossing: Crossing) -> str:
        return controller_for(crossing).read(now=timezone.now()).state


class CrossingList(generics.ListAPIView[Crossing]):
    """The crossings of the caller's sidings and stations. `closed` means closed to the road."""

    queryset = Crossing.objects.none()
    serializer_class = CrossingSerializer

    def get_queryset(self) -> QuerySet[Crossing]:
        return Crossing.seen_by(signed_in(self.request))
