from operations.api.urls import api as own_api
from operations.lists import urls as lists
from operations.pages.urls import pages as own_pages
from operations.phone import urls as phone
from operations.records import urls as records
from operations.setup import urls as setup

api = [*own_api, *lists.api, *records.api, *setup.api]
# `own_pages` come last: they take any other word after a movement for an action.
pages = [*lists.pages, *phone.pages, *records.pages, *setup.pages, *own_pages]
