"""The viewer's routes, the page's layout, and a user who does not wait."""

import json
import os
import random
import re

import pytest
from playwright.sync_api import expect

from afcore.base.locations import SAMPLES
from afcore.io import samples
from afcore.ui.frame.routing import MAX_BODY_BYTES
from tests.browser.actions import (
    click_row,
    drawn,
    figure,
    keys,
    open_tab,
    press,
    settle,
    upload,
)
from tests.browser.conftest import NIGHT
from tests.support import paroxysmal, wait_until, write_json

HALF_PX = 360
WALK_SEEDS = os.environ.get("WALK_SEEDS", "23").split()
# As on a busy page, where what the user does goes before the tasks that are queued.
BUSY_UNTIL_BACK = """() => {
    const [own, held] = [setTimeout, []];
    window.setTimeout = (work, ms) => (ms ? own(work, ms) : held.push(work));
    addEventListener("popstate", () => {
        window.setTimeout = own;
        for (const work of held.splice(0)) own(work);
    });
}"""


def saved_edits(home):
    paths = home.glob("home/reviews/*.json")
    return [edit for path in paths for edit in json.loads(path.read_bytes())["edits"]]


def test_routes_answer_only_the_visitor_who_has_the_upload_open(visitor, fresh, home, tmp_path):
    owner, other = visitor(), visitor()
    owner.goto(f"{fresh}/Upload")
    with owner.expect_request("**/document") as event:
        upload(owner, write_json(tmp_path / "own.json", paroxysmal()))
    route = event.value.url.removesuffix("document")
    other.goto(f"{fresh}/Upload")
    settle(other)
    edit = {"id": "e", "action": "note", "start_s": 1, "end_s": 1, "text": "mine"}
    change = json.dumps({"changes": [{"id": "c", "add": [edit], "remove": []}]})

    def post(who, path="changes", body=change, origin=fresh):
        return who.request.post(route + path, data=body, headers={"Origin": origin}).status

    for path in ("document", "tile?key=fine+0+raw"):
        assert [who.request.get(route + path).status for who in (owner, other)] == [200, 404]
    assert [post(other, path) for path in ("changes", "view", "export")] == [404] * 3
    assert owner.request.get(f"{fresh}/viewer/guess/document").status == 404
    assert owner.request.get(f"{route}tile?key=fine+nan+raw").status == 400
    assert post(owner, origin="http://127.0.0.1:1") == 403
    assert post(owner, body=change + " " * MAX_BODY_BYTES) == 413
    assert post(owner, body=change.replace("note", "erase")) == 400
    assert saved_edits(home) == []
    assert [post(owner), post(owner)] == [200, 200]
    assert saved_edits(home) == [edit]


def test_moving_causes_no_rerun_and_no_step_for_back(wire, site):
    page = wire.page
    page.goto(site + NIGHT)
    drawn(page)
    settle(page)
    wire.asks.hold()
    steps = page.evaluate("history.length")
    with page.expect_response(lambda answer: '"start":350' in (answer.request.post_data or "")):
        keys(page, "n", "ArrowRight", "End")
    expect(page).to_have_url(site + NIGHT + "&t=350")
    settle(page)
    assert (wire.asks.held, page.evaluate("history.length")) == ([], steps)


def test_the_ecg_has_half_the_screen_and_the_first_edit_shifts_nothing(page, fresh):
    parts = [page.locator(name) for name in (".banner", "canvas.timeline", "canvas.strip")]
    parts += [page.get_by_role("tab", name=name) for name in ("Findings", "Report")]
    page.goto(fresh + NIGHT)
    drawn(page)
    settle(page)
    before = [part.bounding_box() for part in parts]
    keys(page, "x")
    expect(figure(page, "Episodes")).to_have_text("1")
    settle(page)
    assert [part.bounding_box() for part in parts] == before
    assert before[0]["height"] < 60 and before[2]["height"] >= HALF_PX
    assert all(box["y"] + box["height"] <= 720 for box in before)
    parts[2].hover()
    page.mouse.wheel(0, 100)
    wait_until(lambda: parts[2].bounding_box()["y"] < before[2]["y"], 10)
    open_tab(page, "Report")
    expect(page.get_by_role("button", name="PDF report")).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 375, "height": 667})
    page.reload()
    drawn(page)
    expect(parts[2]).to_be_in_viewport(ratio=0.9)
    assert page.locator(".banner strong").evaluate("line => line.scrollWidth <= line.clientWidth")


def test_an_upload_has_its_tabs_on_the_first_screen(page, fresh):
    page.goto(f"{fresh}/Upload")
    upload(page, SAMPLES / "simulated-paroxysmal-af.csv")
    drawn(page)
    expect(page.get_by_role("tab", name="Report")).to_be_in_viewport(ratio=1)
    assert page.locator("canvas.strip").bounding_box()["height"] >= HALF_PX


def test_back_right_after_an_edit_is_not_undone_and_the_tour_ignores_the_edit(page, fresh):
    page.goto(f"{fresh}/Records?db=samples&record=simulated-af.json")
    drawn(page)
    settle(page)
    page.get_by_role("link", name="Home").click()
    expect(page.locator('.viewer[data-name^="simulated-paroxysmal"]')).to_be_visible()
    drawn(page)
    settle(page)
    page.evaluate(BUSY_UNTIL_BACK)
    page.keyboard.press("x")
    expect(page.locator('.viewer[data-unsaved="0"][data-left="0"]')).to_be_visible()
    page.go_back()
    settle(page)
    page.wait_for_timeout(1000)  # in which the old page must not come back
    expect(page).to_have_url(re.compile(r"/Records\?db=samples&record=simulated-af"))
    expect(page).to_have_title("Records · afcore")
    page.goto(f"{fresh}/Talk?present=tour&slide=5")
    expect(page.locator(".banner")).to_contain_text("AF detected")


def test_a_note_outlives_a_failed_save_and_names_stay_as_typed(page, fresh, home, tmp_path):
    name = "a -> b :smile: -- c <= d.json"
    page.goto(f"{fresh}/Upload")
    upload(page, write_json(tmp_path / name, paroxysmal()))
    keys(page, "a")
    open_tab(page, "Report")
    (lock,) = (path.with_suffix(".lock") for path in home.glob("home/reviews/*.json"))
    lock.unlink(missing_ok=True)
    lock.mkdir()
    page.get_by_label("Note on the strip").fill("Keep me")
    press(page, "Add note")
    expect(page.locator(".viewer .notice")).to_contain_text("The review cannot be saved")
    lock.rmdir()
    drawn(page)
    assert saved_edits(home)[-1]["text"] == "Keep me"
    page.goto(f"{fresh}/Records?db=local&record={name}")
    expect(page.get_by_text(f"holds no record {name}.")).to_be_visible()


def test_a_beat_is_picked_where_the_strip_has_just_moved_to(page, fresh, home):
    page.goto(f"{fresh}{NIGHT}&t=20")
    keys(page, "ArrowLeft", "ArrowRight")
    page.evaluate(
        """() => ["ArrowLeft", ".", "3"].forEach(
            (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key })))"""
    )
    drawn(page)
    assert [edit["start_s"] for edit in saved_edits(home)] == [pytest.approx(10.6, abs=0.6)]


class Walk:
    """Acts without waiting for the page to rest, and knows where each click must lead."""

    RECORDS = tuple(samples.TITLES)[:2]

    def __init__(self, page):
        self.page, self.edits = page, 0
        self.steps = [("Records", 0)]  # the browser's history: a page, and which record
        self.record = 0  # to which the link to Records returns

    def arrive(self):
        name, record = self.steps[-1]
        expect(self.page).to_have_title(f"{name} · afcore")
        # Streamlit sets the title at once, but adds the step for Back only when it draws the page.
        expect(self.page).to_have_url(re.compile(rf"/{'' if name == 'Home' else name}(\?|$)"))
        if name == "Records":
            self.record = record
            expect(self.page).to_have_url(re.compile(f"record={self.RECORDS[record]}"))
        if name != "Talk":
            title = samples.TITLES[self.RECORDS[record]]
            expect(self.page.locator(".banner")).to_contain_text(title)

    def move(self, chance):
        self.page.keyboard.press(chance.choice(["ArrowRight", "ArrowLeft", "n", "p", "Home"]))

    def edit(self, chance):
        name, record = self.steps[-1]
        if name != "Talk":
            stem = self.RECORDS[record].rpartition(".")[0]
            is_ready = '[data-complete="true"]:not([aria-busy="true"])'
            self.page.locator(f'.viewer[data-name^="{stem}"]{is_ready}').wait_for()
            self.page.keyboard.type(f".{chance.choice('1234')}")  # relabels one beat
            self.page.keyboard.press("Escape")
            self.edits += 1

    def link(self, chance):
        name = chance.choice(sorted({"Home", "Records", "Talk"} - {self.steps[-1][0]}))
        self.page.get_by_role("link", name=name).click()
        self.steps.append((name, self.record if name == "Records" else 0))
        self.arrive()

    def neighbour(self, chance):
        name, record = self.steps[-1]
        if name == "Records":
            label = "Previous record" if record else "Next record"
            self.page.get_by_role("button", name=label).click()
            self.steps.append((name, 1 - record))
            self.arrive()

    def back(self, chance):
        if len(self.steps) > 1:
            self.steps.pop()
            self.page.evaluate("history.back()")  # go_back() may not know of the last step yet
            self.arrive()


@pytest.mark.parametrize("seed", WALK_SEEDS)
def test_200_quick_random_actions_lose_no_click_and_no_edit(page, fresh, home, seed):
    page.goto(f"{fresh}/Records?db=samples")
    click_row(page, "library", 0)
    walk, chance = Walk(page), random.Random(int(seed))
    walk.arrive()
    actions = [walk.move, walk.edit, walk.link, walk.neighbour, walk.back]
    for action in chance.choices(actions, [8, 7, 2, 2, 2], k=200):
        action(chance)
    wait_until(lambda: len(saved_edits(home)) >= walk.edits, 20)
    assert len(saved_edits(home)) == walk.edits > 30
