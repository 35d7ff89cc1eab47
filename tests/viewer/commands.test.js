import assert from "node:assert/strict";
import { test } from "node:test";
import { COMMANDS, isOffered } from "../../afcore/ui/viewer/controls/commands.js";
import { pressKey } from "../../afcore/ui/viewer/controls/input.js";

function viewerIn(mode, view = "strip") {
  const viewer = { mode, view, ran: [], link: { route: "r" }, isPassive: mode === "present" };
  viewer.doc = { hasFamilies: true, mayRejudge: true, leads: [{}] };
  viewer.shapes = ["families", "average"].includes(view);
  viewer.run = ({ name }) => viewer.ran.push(name);
  return viewer;
}

function ranBy(viewer, ...events) {
  for (const event of events) pressKey(viewer, event);
  return viewer.ran;
}

test("no key has two meanings in one view", () => {
  for (const view of ["strip", "rows", "gallery", "families", "average"]) {
    const keys = COMMANDS.filter((c) => isOffered(viewerIn("review", view), c)).map((c) => c.key);
    assert.deepEqual(keys, [...new Set(keys)]);
  }
});

test("Caps Lock does not accept a whole page", () => {
  const ran = ranBy(viewerIn("review"), { key: "A" }, { key: "a", shiftKey: true });
  assert.deepEqual(ran, ["Accept", "Accept page"]);
});

test("a key that is held down moves on, and never edits twice", () => {
  const held = ["x", "n"].map((key) => ({ key, repeat: true }));
  assert.deepEqual(ranBy(viewerIn("review"), ...held), ["Next"]);
});

test("no key edits a file or a slide", () => {
  const keys = [..."xans"].map((key) => ({ key }));
  assert.deepEqual(ranBy(viewerIn("read"), ...keys), ["Next", "Play or pause the sweep"]);
  assert.deepEqual(ranBy(viewerIn("present"), ...keys), ["Play or pause the sweep"]);
});
