from django.urls import path

from operations.pages import board, movement, request_form, siding

urlpatterns = [
    path("", board.board, name="board"),
    path("movements/<int:id>/", movement.movement, name="movement"),
    path("movements/<int:id>/amend/", request_form.amend, name="amend"),
    path("movements/<int:id>/<slug:name>/", movement.act, name="act"),
    path("sidings/<slug:siding_id>/", siding.siding, name="siding"),
    path("sidings/<slug:siding_id>/request/", request_form.create, name="request"),
]
