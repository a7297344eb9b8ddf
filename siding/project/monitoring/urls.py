from django.urls import path

from siding.project.monitoring import health

pages = [path("healthz", health.healthz), path("status", health.status), path("metrics", health.metrics)]
