from django.contrib import admin
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import URLPattern, URLResolver, include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView

from crossings.api import CrossingList
from siding.journal import views as journal
from siding.notifications import views as notifications
from siding.project import frame
from siding.web.errors import no_such_route

api: list[URLPattern | URLResolver] = [
    path("", include("operations.api.urls")),
    path("crossings/", CrossingList.as_view()),
    path("journal/", journal.EntryList.as_view()),
    path("notifications/", notifications.NotificationList.as_view()),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("reference/", SpectacularSwaggerView.as_view(url_name="schema"), name="api-reference"),
    re_path(r"", no_such_route),
]

urlpatterns = [
    path("", include("operations.pages.urls")),
    path("inbox/", notifications.inbox, name="inbox"),
    path("journal/", journal.journal, name="journal"),
    path("sign-in/", LoginView.as_view(template_name="sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("demo/switch/", frame.switch_role, name="switch-role"),
    path("healthz", frame.healthz),
    path("admin/", admin.site.urls),
    path("api/v1/", include(api)),
]
