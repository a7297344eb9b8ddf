from django.urls import path

from operations.pages import board, loading, movement, shoes, siding, strays
from operations.pages.open_items import open_items
from operations.phone import pages as phone
from operations.track import pages as track
from siding.notifications import handover

handover.register(open_items)

urlpatterns = [
    path("", board.board, name="board"),
    path("attention/", board.attention, name="attention"),
    path("movements/<int:id>/", movement.movement, name="movement"),
    path("movements/<int:id>/<slug:name>/", movement.act, name="act"),
    path("sidings/<slug:siding_id>/", siding.siding, name="siding"),
    path("sidings/<slug:siding_id>/loading/", loading.loading, name="loading"),
    path("sidings/<slug:siding_id>/shoes/", shoes.register, name="shoes"),
    path("sidings/<slug:siding_id>/shoes/log/", shoes.log, name="shoe-log"),
    path("sidings/<slug:siding_id>/strays/", strays.strays, name="strays"),
    path("sidings/<slug:siding_id>/signs/", phone.signs, name="signs"),
    path("sidings/<slug:siding_id>/warning/", track.order_warning, name="order-warning"),
    path("sidings/<slug:siding_id>/works/", track.start_works, name="start-works"),
    path("sidings/<slug:siding_id>/inspections/", track.inspections_page, name="inspections"),
    path("warnings/", track.notices, name="notices"),
    path("warnings/<int:id>/", track.warning, name="warning"),
    path("warnings/<int:id>/change/", track.change_warning, name="change-warning"),
    path("works/<int:id>/", track.works_page, name="works"),
    path("phone/", phone.app, name="phone"),
    path("phone/data/", phone.data, name="phone-data"),
    path("phone/entries/", phone.entries, name="phone-entries"),
    path("manifest.webmanifest", phone.manifest, name="manifest"),
    path("sw.js", phone.service_worker),
]
