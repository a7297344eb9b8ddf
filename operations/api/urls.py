from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.views import APIView

from operations.api import track, views
from operations.api.serializers import MovementSerializer, SidingSerializer
from operations.commands.track import WARNING_ACTIONS
from operations.services.catalogue import ACTIONS, SIDING_ACTIONS
from siding.web.idempotency import KEY


def action_route(prefix: str, view: type[APIView], name: str, **schema: Any) -> Any:
    """A route of its own for each action, so that the schema gives each its body."""
    described = extend_schema_view(
        post=extend_schema(**{"operation_id": name, "parameters": [KEY], **schema})
    )
    own: Any = described(type(name, (view,), {}))
    return path(f"{prefix}/actions/{name}/", own.as_view(), {"name": name})


api = [
    path("movements/", views.MovementList.as_view()),
    path("movements/<int:id>/", views.MovementDetail.as_view()),
    path("sidings/<slug:siding>/", views.SidingDetail.as_view()),
    path("sidings/<slug:siding>/sections/<slug:section>/norm/", views.SectionNorm.as_view()),
    *(
        action_route(
            "movements/<int:id>",
            views.MovementAction,
            name,
            request=action.body,
            responses=MovementSerializer,
            description=f"By: {', '.join(action.roles)}. In: {', '.join(sorted(action.states))}.",
        )
        for name, action in ACTIONS.items()
    ),
    *(
        action_route(
            "sidings/<slug:siding>", views.SidingAction, name, request=action.body, responses=SidingSerializer
        )
        for name, action in SIDING_ACTIONS.items()
    ),
    path("warnings/", track.WarningList.as_view()),
    path("warnings/<int:id>/", track.WarningDetail.as_view()),
    *(
        action_route(
            "warnings/<int:id>",
            track.WarningAction,
            name,
            operation_id=f"{name}_warning",
            request=body if body._declared_fields else None,
            responses=track.WarningSerializer,
            description=f"By: {role}.",
        )
        for name, (role, (body, _)) in WARNING_ACTIONS.items()
    ),
    path("works/", track.WorksList.as_view()),
    path("works/<int:id>/actions/end/", track.WorksEnd.as_view()),
    path("inspections/", track.InspectionList.as_view()),
]
