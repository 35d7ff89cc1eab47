"""Import by hand: the user says how a text file is laid out, and sees at once what that gives."""

import html
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afcore.base.errors import AfcoreError, MissingRateError
from afcore.base.limits import MAX_COLUMNS, MAX_FS
from afcore.base.wording import counted
from afcore.io import layout as layouts
from afcore.io.layout import Layout
from afcore.io.reading import is_text, read_uploads
from afcore.io.tables.nested.json_text import looks_like_json
from afcore.io.tables.text.decoding import decode
from afcore.io.tables.text.preview import Preview, preview
from afcore.ui.frame.downloads import download
from afcore.ui.frame.page import show_error
from afcore.ui.upload.trace_preview import show_trace

PREVIEW_BYTES = 2**21  # so that each change shows at once, however long the file
PROBE_BYTES = 2**16
CELL_LETTERS = 40
SEPARATORS = {
    ",": "Comma",
    ";": "Semicolon",
    "\t": "Tab, or none",
    " ": "Spaces",
    "|": "Bar",
    ":": "Colon",
    layouts.LABELS: "Labels, as in ecg:447",
}
DECIMAL_MARKS = {".": "Point", ",": "Comma"}
ROLES = {
    layouts.ECG: "ECG",
    layouts.TIME: "Time",
    layouts.COUNTER: "Counter",
    layouts.RR: "RR interval",
    layouts.LEAD_OFF: "Lead-off",
    layouts.IGNORE: "Ignore",
}
_STYLE = """<style>
.first-lines {overflow-x: auto}
.first-lines table {border-collapse: collapse; font: 0.85rem monospace; white-space: pre}
.first-lines :is(td, th) {padding: 1px 14px; text-align: left; border: 1px solid #8884}
.first-lines :is(.skipped, .ignore, .number) {opacity: 0.6}
.first-lines .skipped {font-style: italic}
.first-lines :is(.ecg, .rr) {background: #4a90d930}
</style>"""


@dataclass(frozen=True)
class Form:
    """The widgets of one file. They begin at the guess, or at a layout that was loaded."""

    key: str
    loaded: Layout

    def chosen(self, name: str) -> Any:
        """What the user has set a field to, or None while it follows the guess."""
        return st.session_state.get(f"{self.key} {name}", getattr(self.loaded, name, None))

    def widget(self, name: str, shown: Any) -> dict[str, Any]:
        """The arguments of a widget that shows `shown`, and keeps what the user makes of it."""
        key = f"{self.key} {name} input"

        def keep() -> None:
            st.session_state[f"{self.key} {name}"] = st.session_state[key]

        st.session_state[key] = shown
        return {"key": key, "on_change": keep, "width": 170}

    def select(
        self, label: str, name: str, words: Mapping[Any, str], shown: Any, **more: Any
    ) -> Any:
        """The choice among `words`."""
        options = list(dict.fromkeys([*words, shown]))
        return st.selectbox(
            label,
            options,
            format_func=lambda o: words.get(o, o),
            **self.widget(name, shown),
            **more,
        )


def _splitting(form: Form, data: bytes) -> Preview:
    """Draw the choices that cut lines into cells; returns the lines as they cut them."""
    names = ("skip_lines", "separator", "decimal_mark", "lines_per_row")
    try:
        told = Layout(**{name: form.chosen(name) for name in names})
    except AfcoreError as error:  # a separator that was typed in
        show_error(error)
        told = Layout()
    found = preview(data, told)
    shown = found.layout
    with st.container(horizontal=True):
        skip = form.widget("skip_lines", shown.skip_lines or 0)
        st.number_input("Lines to skip", 0, layouts.MAX_SKIP_LINES, **skip)
        separator = shown.separator or "\t"
        form.select("Separator", "separator", SEPARATORS, separator, accept_new_options=True)
        form.select("Decimal mark", "decimal_mark", DECIMAL_MARKS, shown.decimal_mark or ".")
        st.number_input(
            "Lines a row",
            1,
            layouts.MAX_LINES_PER_ROW,
            help="2 if a time and a value take turns on the lines.",
            **form.widget("lines_per_row", shown.lines_per_row or 1),
        )
    # Boot text differs from file to file, so only a count that the user set is saved.
    return replace(found, layout=replace(shown, skip_lines=told.skip_lines))


def _roles(form: Form, guessed: list[str]) -> tuple[str, ...]:
    """Draw a choice for each column; returns their roles."""
    described = len(form.loaded.roles)
    if described not in (0, len(guessed)):
        st.warning(
            f"The layout describes {counted(described, 'column')}, but this file has"
            f" {len(guessed)}. The roles below are our guess; check them, the units and the rate."
        )
    start = form.loaded.roles if described == len(guessed) else guessed
    roles = []
    with st.container(horizontal=True):
        for place, role in enumerate(start[:MAX_COLUMNS]):
            name = f"role {place} of {len(guessed)}"
            roles.append(form.select(f"Column {place + 1}", name, ROLES, form.chosen(name) or role))
    return tuple(roles)


def _table(found: Preview, roles: tuple[str, ...]) -> str:
    """The first lines as HTML, under their roles."""
    titles = [
        f"{place} · {ROLES[role]}{' (our guess)' * (role == guess)}"
        for place, (role, guess) in enumerate(zip(roles, found.roles, strict=False), 1)
    ]
    rows = ["<tr><th>Line</th>" + "".join(f"<th>{title}</th>" for title in titles) + "</tr>"]
    for number, cells in found.lines.items():
        is_skipped = number <= found.skipped
        kinds = ["skipped"] * len(cells) if is_skipped else [*roles, *["ignore"] * len(cells)]
        shown = "".join(
            f'<td class="{kind}">{html.escape(cell[:CELL_LETTERS])}</td>'
            for cell, kind in zip(cells[:MAX_COLUMNS], kinds, strict=False)
        )
        rows.append(f'<tr><td class="number">{number}{" skipped" * is_skipped}</td>{shown}</tr>')
    return f'{_STYLE}<div class="first-lines"><table>{"".join(rows)}</table></div>'


def _scales(form: Form, roles: tuple[str, ...]) -> dict[str, Any]:
    """Draw the units and the rate; returns them as fields of a layout."""

    def unit(label: str, name: str, units: tuple[str, ...]) -> str | None:
        words = {"": "As the file says"} | {
            own: own.replace("u", "µ", own[0] == "u") for own in units
        }
        shown = form.chosen(name) if form.chosen(name) in units else ""
        return form.select(label, name, words, shown) or None

    scales: dict[str, Any] = {}
    with st.container(horizontal=True):
        if layouts.RR in roles:
            scales["unit"] = unit("Unit of the intervals", "unit", layouts.RR_UNITS)
        else:
            scales["unit"] = unit("Unit of the ECG", "unit", layouts.ECG_UNITS)
        if layouts.TIME in roles:
            scales["time_unit"] = unit("Unit of the time", "time_unit", layouts.TIME_UNITS)
        if layouts.RR not in roles:
            rate = form.widget("fs", form.chosen("fs"))
            scales["fs"] = st.number_input(
                "Rate (Hz)", 0.01, MAX_FS, None, format="%g", placeholder="From the file", **rate
            )
    return scales


def _form(key: str, in_use: Layout | None) -> Form:
    """The form that begins at a saved layout if the user brings one, else at that in use."""
    with st.popover("Load a saved layout", icon=":material/folder_open:"):
        saved = st.file_uploader("Saved layout", key=f"{key} saved")
    if saved:
        try:
            return Form(f"{key} {saved.file_id}", Layout.from_bytes(saved.getvalue()))
        except AfcoreError as error:
            show_error(error)
    return Form(key, in_use or Layout())


def _tried(data: bytes, layout: Layout, choose: dict[str, Any]) -> Layout | None:
    """Draw what the layout makes of the file's beginning; None if that cannot be read."""
    try:
        layout = replace(layout, **choose)
        show_trace(read_uploads({"preview": data}, "preview", layout=layout)[0])
    except MissingRateError:
        st.info("Give the rate, or make a column the time.", icon=":material/timer:")
    except AfcoreError as error:
        show_error(error)
    else:
        return layout
    return None


def _beginning(file: bytes, size: int) -> bytes:
    """About the first `size` bytes of a text file, decoded, in whole lines."""
    data = decode(file[:size])
    return data[: data.rfind(b"\n") + 1] or data if len(file) > size else data


def _is_offered(file: bytes, refused: bool) -> bool:
    try:
        return is_text(file) and (not looks_like_json(_beginning(file, PROBE_BYTES)) or refused)
    except AfcoreError:  # empty or binary
        return False


def import_by_hand(
    name: str,
    file: bytes,
    key: str,
    in_use: Layout | None,
    refused: bool,
    use: Callable[[Layout | None], None],
    row: DeltaGenerator,
) -> None:
    """Draw the panel for a text file, open if it was `refused`. `use` gets the user's layout.

    Its switch goes into `row`.
    """
    if name.endswith(".hea") or not _is_offered(file, refused or bool(in_use)):
        return
    if not row.toggle("Import by hand", refused, key=f"by hand {key} {refused} {in_use}"):
        return
    with st.container(border=True):
        data, form = _beginning(file, PREVIEW_BYTES), _form(f"by hand {key}", in_use)
        found = _splitting(form, data)
        lines = st.empty()
        roles = _roles(form, found.roles)
        lines.html(_table(found, roles))
        layout = _tried(data, found.layout, {"roles": roles, **_scales(form, roles)})
        with st.container(horizontal=True):
            # Never disabled, since what is being typed may be just what makes the layout whole.
            if st.button("Use this layout", type="primary") and layout:
                use(layout)
            hint = "Drop it in with other files from this device."
            if st.button("Save the layout", help=hint) and layout:
                download(f"{PurePath(name).stem}.layout", layout.to_bytes())
            if in_use and st.button("Back to our guess"):
                use(None)
