"""The dashboard behind the proxy of docs/hosting.md, and without its routes."""

import http.client
import re
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.actions import click_row, drawn, expect_verdict, keep_in, keys, press, upload
from tests.browser.conftest import HOSTED, NIGHT, dashboard
from tests.support import ROOT, ecg, free_port, half_a_head, is_closed, serving, write_json

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
# As Streamlit's Community Cloud does, it passes on only Streamlit's own cookie.
DROP_COOKIE = 'proxy_set_header Cookie "_streamlit_xsrf=$cookie__streamlit_xsrf";'


@contextmanager
def proxy(folder, site):
    port, manual = free_port(), (ROOT / "docs/hosting.md").read_text("utf-8")
    server = re.search(r"```nginx\n(.*?)```", manual, re.S)[1]
    for old, new in (
        ("listen 80", f"listen 127.0.0.1:{port}"),
        ("ecg.example.org", HOSTED),
        ("http://127.0.0.1:8501;", f"{site}; {DROP_COOKIE}"),
    ):
        assert old in server
        server = server.replace(old, new)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    places = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    top = "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}"
    (folder / "nginx.conf").write_text(f"{top} http {{ access_log off; {places} {server} }}")
    with serving([NGINX, "-e", "stderr", "-p", folder, "-c", "nginx.conf"], port):
        yield f"http://{HOSTED}:{port}"


def half_a_body(port, path):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=40)
    connection.request(
        "POST", path, b"{", {"Content-Length": "99", "Sec-Fetch-Site": "same-origin"}
    )
    return connection


@pytest.mark.skipif(not NGINX, reason="needs nginx")
def test_behind_a_proxy_uploads_work_and_no_visitor_sees_anothers(visitor, tmp_path):
    owner, other = visitor(), visitor()
    with dashboard(tmp_path, "--allow-host", HOSTED) as inner, proxy(tmp_path, inner) as site:
        with other.expect_request("**/document") as event:
            other.goto(f"{site}/Records?db=samples&record=simulated-af.json")
        port, path = urlsplit(inner).port, urlsplit(event.value.url).path
        halves = half_a_head(port), half_a_body(port, path.replace("document", "view"))
        owner.goto(f"{site}/Upload")
        upload(owner, write_json(tmp_path / "private.json", ecg("af")))
        expect_verdict(owner, "af")
        keys(owner, "a")
        expect(owner.locator(".banner")).to_contain_text("Confirmed by a review")
        keep_in(owner, "Mine")
        expect(owner.get_by_text("1 recording kept in Mine")).to_be_visible()
        owner.get_by_role("link", name="Records").click()
        click_row(owner, "kept", "private.json")
        expect(owner).to_have_url(re.compile("record="))
        drawn(owner)
        assert halves[1].getresponse().status == 408 and is_closed(halves[0])
        other.goto(owner.url)
        expect(other.get_by_text("is not among your kept recordings")).to_be_visible()
        press(other, "Library")
        expect(other.get_by_role("combobox", name="Database")).to_have_value("Samples")


def test_the_viewer_says_why_it_is_empty_and_keys_wait_for_it(page, site):
    """Under `streamlit run home.py`, every unknown path gets Streamlit's own page."""
    page.route("**/document", lambda route: route.fulfill(body="<p>", content_type="text/html"))
    page.goto(site + NIGHT + "&t=10")
    failure = page.get_by_text("The ECG cannot be shown")
    expect(failure).to_contain_text("streamlit run app.py")
    for key in ("ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    page.unroute("**/document")
    expect(page.locator('.viewer[data-start="30.00"]')).to_be_visible()
    expect(failure).to_have_count(0)
