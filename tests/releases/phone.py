"""A phone's IndexedDB, read and written without any release's own JavaScript."""

from playwright.sync_api import expect

from tests.servers import eventually

DONE = """const done = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
});"""
READ = f"""async () => {{
    {DONE}
    const database = await done(indexedDB.open("harutee")), stores = {{}};
    for (const name of database.objectStoreNames) {{
        const store = database.transaction(name).objectStore(name), {{ keyPath, autoIncrement }} = store;
        const [keys, values] = await Promise.all([done(store.getAllKeys()), done(store.getAll())]);
        stores[name] = {{ options: {{ keyPath, autoIncrement }}, keys, values }};
    }}
    database.close();
    return {{ version: database.version, stores }};
}}"""
WRITE = f"""async ({{ version, stores }}) => {{
    {DONE}
    const request = indexedDB.open("harutee", version);
    request.onupgradeneeded = () => {{
        for (const [name, {{ options, keys, values }}] of Object.entries(stores)) {{
            const store = request.result.createObjectStore(name, options);
            values.forEach((value, nth) => store.add(value, options.keyPath ? undefined : keys[nth]));
        }}
    }};
    (await done(request)).close();
}}"""


def stored(page):
    return page.evaluate(READ)


def fill(page, contents):
    """On a page without scripts, so that the app finds the database as an earlier release left it."""
    page.goto("/healthz")
    page.evaluate(WRITE, contents)


def install(page):
    page.goto("/phone/")
    eventually(lambda: page.evaluate("Boolean(navigator.serviceWorker.controller)"))


def tap(page, *labels):
    for label in labels:
        unsent = page.locator(".unsent li").count()
        page.get_by_role("button", name=label, exact=True).click()
        expect(page.locator(".unsent li")).to_have_count(unsent + 1)
