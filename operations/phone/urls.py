from django.urls import path

from operations.phone import pages as phone

pages = [
    path("sidings/<slug:siding_id>/signs/", phone.signs, name="signs"),
    path("phone/", phone.app, name="phone"),
    path("phone/data/", phone.data, name="phone-data"),
    path("phone/entries/", phone.entries, name="phone-entries"),
    path("manifest.webmanifest", phone.manifest, name="manifest"),
    path("sw.js", phone.service_worker),
]
