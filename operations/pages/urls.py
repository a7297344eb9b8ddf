from django.urls import path

from operations.pages import board, loading, movement, shoes, siding, strays, track
from operations.pages.open_items import open_items
from siding.notifications import handover

handover.register(open_items)

pages = [
    path("", board.board, name="board"),
    path("attention/", board.attention, name="attention"),
    path("movements/<int:id>/", movement.movement, name="movement"),
    path("movements/<int:id>/<slug:name>/", movement.act, name="act"),
    path("sidings/<slug:siding_id>/", siding.siding, name="siding"),
    path("sidings/<slug:siding_id>/loading/", loading.loading, name="loading"),
    path("sidings/<slug:siding_id>/shoes/", shoes.register, name="shoes"),
    path("sidings/<slug:siding_id>/shoes/log/", shoes.log, name="shoe-log"),
    path("sidings/<slug:siding_id>/strays/", strays.strays, name="strays"),
    path("sidings/<slug:siding_id>/warning/", track.order_warning, name="order-warning"),
    path("sidings/<slug:siding_id>/works/", track.start_works, name="start-works"),
    path("sidings/<slug:siding_id>/inspections/", track.inspections_page, name="inspections"),
    path("warnings/", track.notices, name="notices"),
    path("warnings/<int:id>/", track.warning, name="warning"),
    path("warnings/<int:id>/change/", track.change_warning, name="change-warning"),
    path("works/<int:id>/", track.works_page, name="works"),
]
