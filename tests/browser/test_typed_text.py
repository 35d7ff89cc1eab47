"""What is on the screen is what counts, and nothing that was typed is lost or misplaced."""

from playwright.sync_api import expect

from tests.browser.actions import allow_routes, click_row, drawn, keys, open_tab, press
from tests.browser.conftest import NIGHT
from tests.browser.test_workspace import saved_edits


def test_a_note_stays_with_its_record_and_is_added_once(page, fresh, home):
    page.goto(f"{fresh}/Records?db=samples")
    click_row(page, "library", 0)
    open_tab(page, "Report")
    note = page.get_by_label("Note on the strip")
    note.fill("Dizzy")
    page.get_by_label("Patient").fill("First")
    press(page, "Next record")
    expect(note).to_have_value("")
    expect(page.get_by_label("Patient")).to_have_value("")
    press(page, "Previous record")
    expect(note).to_have_value("Dizzy")
    drawn(page)
    page.get_by_role("button", name="Add note").dblclick()
    drawn(page)
    assert [edit["text"] for edit in saved_edits(home)] == ["Dizzy"]


def test_a_conclusion_outlives_a_reload_and_a_second_tab(page, fresh, home):
    other = page.context.new_page()
    allow_routes(page)
    for tab in (other, page):
        tab.goto(fresh + NIGHT)
        open_tab(tab, "Report")
    keys(page, "x")
    page.route("**/conclusion", lambda route: route.abort())
    page.get_by_label("Conclusion").fill("One episode.")
    page.reload()
    page.unroute("**/conclusion")
    open_tab(page, "Report")
    expect(page.get_by_label("Conclusion (yours)")).to_have_value("One episode.")
    field = other.get_by_label("Conclusion")
    field.fill("Call me.")
    field.blur()
    expect(field).to_have_value("One episode.\n\nCall me.")
    assert saved_edits(home)[-1]["text"] == "One episode."
    keys(page, "u")
    expect(page.get_by_text("written before the corrections last changed")).to_be_visible()
