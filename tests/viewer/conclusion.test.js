import assert from "node:assert/strict";
import { test } from "node:test";
import { BOTH_KEPT, Conclusion } from "../../afcore/ui/workspace/conclusion.js";
import { newTab } from "./support.js";

/** Answers as the route does. `open` gives the conclusion as a page that is loaded now has it. */
function serve() {
  const server = { isAway: false, saved: { draft: "Draft", written: "", isCurrent: true, id: "" } };
  const ask = async (fields) => {
    if (server.isAway) throw new Error("no answer");
    if (fields && [fields.replaces, ""].includes(server.saved.id))
      server.saved = { ...server.saved, written: fields.text, id: fields.text };
    return server.saved;
  };
  newTab();
  return Object.assign(server, { open: (id = "r") => new Conclusion(id, server.saved, ask) });
}

test("what was typed outlives a reload while the server is away", async () => {
  const server = serve();
  const before = server.open();
  before.type("Mine");
  server.isAway = true;
  await assert.rejects(before.save());
  assert.deepEqual([server.open().text, server.open("other").text], ["Mine", "Draft"]);
  server.isAway = false;
  await server.open().save();
  assert.deepEqual([server.saved.written, server.open().typed], ["Mine", null]);
});

test("a second tab overwrites nothing, and keeps both texts", async () => {
  const server = serve();
  const [first, second] = [server.open(), server.open()];
  first.type("First");
  await first.save();
  second.type("Second");
  await assert.rejects(second.save(), { message: BOTH_KEPT });
  assert.deepEqual([server.saved.written, second.text], ["First", "First\n\nSecond"]);
  await second.save();
  assert.equal(server.saved.written, "First\n\nSecond");
});

test("typing during a save is kept", async () => {
  const server = serve();
  const conclusion = server.open();
  conclusion.type("A");
  const saving = conclusion.save();
  await Promise.resolve();
  conclusion.type("AB");
  await saving;
  await conclusion.save();
  assert.equal(server.saved.written, "AB");
});

test("the draft follows the edits until it is changed", async () => {
  const server = serve();
  const conclusion = server.open();
  conclusion.type("Draft");
  await conclusion.save();
  server.saved = { ...server.saved, draft: "New draft" };
  await conclusion.renew();
  assert.equal(conclusion.text, "New draft");
});
