"""Browser tabs that serve one test after another.

A tab that has run Streamlit's scripts before loads them in well under half the time.
"""

from itertools import count
from urllib.parse import urlsplit

from tests.browser.wire import Wire

SCREEN = {"width": 1280, "height": 720}
WIRED = "wired"  # a socket's route cannot be taken off again, so one tab is kept for that


class Tabs:
    def __init__(self, browser, site, own_hosts, patience_ms):
        self._browser, self._site = browser, site
        self._own_hosts, self._patience_ms = own_hosts, patience_ms
        self._pages, self._lent, self._faults, self._wire = {}, set(), [], None

    def _note_if_outside(self, request):
        """No other name resolves in this browser, so every request for one fails."""
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname not in self._own_hosts:
            self._faults.append(request.url)

    def _lend(self, name):
        if name not in self._pages:
            context = self._browser.new_context(viewport=SCREEN, reduced_motion="reduce")
            page = self._pages[name] = context.new_page()
            context.set_default_timeout(self._patience_ms)
            page.on("pageerror", lambda error: self._faults.append(error.message))
            page.on("requestfailed", self._note_if_outside)
            page.on("dialog", lambda dialog: dialog.accept())
        self._lent.add(name)
        return self._pages[name]

    def lend(self):
        return self._lend(next(number for number in count() if number not in self._lent))

    def lend_wired(self):
        page = self._lend(WIRED)
        self._wire = self._wire or Wire(page)
        return self._wire

    def _wipe(self, page):
        """As a new visitor's: without cookies, storage, routes or history."""
        context = page.context
        for other in context.pages[1:]:
            other.close()
        context.set_offline(False)
        page.goto(f"{self._site}/_stcore/health")  # on the same site, which keeps the process
        page.unroute_all(behavior="ignoreErrors")
        page.evaluate("sessionStorage.clear(), localStorage.clear()")
        context.clear_cookies()
        page.set_viewport_size(SCREEN)
        page.mouse.move(0, 0)
        session = context.new_cdp_session(page)
        session.send("Page.resetNavigationHistory")
        session.detach()

    def take_back(self):
        """Returns the errors of the lent pages, and what they asked of other hosts."""
        faults = self._faults.copy()
        while self._lent:
            self._wipe(self._pages[self._lent.pop()])
        self._faults.clear()
        return faults
