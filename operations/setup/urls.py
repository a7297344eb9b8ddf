from django.urls import path

from operations.setup.api import versions
from operations.setup.api.stock import SectionStock
from operations.setup.pages import people, rulebook, start, stock

VERSION = "sidings/<slug:siding>/rulebook/versions/<int:id>/"

api = [
    path("sidings/<slug:siding>/sections/<slug:section>/stock/", SectionStock.as_view()),
    path("sidings/<slug:siding>/rulebook/", versions.RulebookInForce.as_view()),
    path("sidings/<slug:siding>/rulebook/versions/", versions.RevisionList.as_view()),
    path(VERSION, versions.RevisionDetail.as_view()),
    path(f"{VERSION}actions/approve/", versions.approve),
    path(f"{VERSION}actions/reject/", versions.reject),
    path(f"{VERSION}actions/withdraw/", versions.withdraw),
]
pages = [
    path("setup/", start.setup, name="setup"),
    path("setup/stations/", start.stations, name="setup-stations"),
    path("setup/siding/", start.new_siding, name="setup-siding"),
    path("setup/people/", people.everyone, name="setup-people"),
    path("setup/people/invite/", people.invite, name="setup-invite"),
    path("setup/people/<int:person_id>/", people.person, name="setup-person"),
    path("sidings/<slug:siding_id>/stock/", stock.sections, name="stock"),
    path("sidings/<slug:siding_id>/stock/<slug:section_id>/", stock.section, name="section-stock"),
    path("sidings/<slug:siding_id>/rulebook/", rulebook.rulebook, name="rulebook"),
    path("sidings/<slug:siding_id>/rulebook/file/", rulebook.download, name="rulebook-file"),
    path("sidings/<slug:siding_id>/rulebook/new/", rulebook.propose, name="propose-rulebook"),
    path("sidings/<slug:siding_id>/rulebook/versions/<int:revision_id>/", rulebook.revision, name="revision"),
]
