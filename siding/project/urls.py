from django.conf import settings
from django.contrib import admin
from django.urls import URLPattern, URLResolver, include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from crossings import urls as crossings
from operations import urls as operations
from siding.accounts import urls as accounts
from siding.events import urls as events
from siding.notifications import urls as notifications
from siding.project import frame, outage
from siding.project.monitoring import urls as monitoring
from siding.web.errors import no_such_route
from siding.web.language import set_language

api: list[URLPattern | URLResolver] = [
    *operations.api,
    *crossings.api,
    *events.api,
    *notifications.api,
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("reference/", SpectacularSwaggerSplitView.as_view(url_name="schema"), name="api-reference"),
    re_path(r"", no_such_route),
]

urlpatterns = [
    *accounts.pages,
    *crossings.pages,
    *notifications.pages,
    *monitoring.pages,
    *operations.pages,
    path("language/", set_language, name="language"),
    path("admin/", admin.site.urls),
    path("api/v1/", include(api)),
]
handler400, handler500 = outage.bad_request, outage.server_error
if settings.DEMO:
    urlpatterns.append(path("demo/switch/", frame.switch_role, name="switch-role"))
