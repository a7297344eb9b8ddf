from django.urls import path

from siding.project.frame import healthz

urlpatterns = [
    path("", healthz, name="board"),
    path("movements/<int:id>/", healthz, name="movement"),
    path("sidings/<slug:siding_id>/", healthz, name="siding"),
]
