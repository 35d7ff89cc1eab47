import assert from "node:assert/strict";
import { test } from "node:test";
import { Link } from "../../afcore/ui/viewer/data/link.js";
import { newTab } from "./support.js";

const change = (id) => ({ id, add: [], remove: [] });

/** A server that notes the changes that reach it. While `isAway`, nothing does. */
function serve(context) {
  const server = { isAway: false, saved: [] };
  newTab();
  context.mock.timers.enable({ apis: ["setTimeout"] });
  context.mock.method(globalThis, "fetch", async (_, options) => {
    if (server.isAway) throw new TypeError("no answer");
    server.saved.push(...JSON.parse(options?.body ?? '{"changes": []}').changes.map((c) => c.id));
    return Response.json({ revision: String(server.saved.length), doc: {} });
  });
  return server;
}

test("changes are saved once each, in their order", async (context) => {
  const [server, link] = [serve(context), new Link("r")];
  for (const id of "abc") link.post(change(id));
  await link.saved();
  assert.deepEqual([server.saved, link.revision], [["a", "b", "c"], "3"]);
});

test("a change outlives a lost connection and a reload", async (context) => {
  const [server, link] = [serve(context), new Link("r")];
  server.isAway = true;
  link.post(change("a"));
  await assert.rejects(link.saved(), /connection/);
  link.close();
  server.isAway = false;
  await new Link("r").saved();
  assert.deepEqual([server.saved, new Link("r").outbox], [["a"], []]);
});

test("one recording's changes never go to another", async (context) => {
  const server = serve(context);
  server.isAway = true;
  const link = new Link("r");
  link.post(change("a"));
  await assert.rejects(link.saved());
  assert.deepEqual(new Link("other").outbox, []);
});
