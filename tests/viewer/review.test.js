import assert from "node:assert/strict";
import { test } from "node:test";
import { Review } from "../../afcore/ui/viewer/data/review.js";
import { episode, newTab } from "./support.js";

function reviewOf(...items) {
  newTab();
  const link = { id: "r", outbox: [], post: (change) => link.outbox.push(change) };
  const review = new Review(link);
  review.refresh(items);
  return review;
}

const decisions = ({ items }) => items.map(({ decision }) => decision);

test("a decision shows before the server has answered, and undo and redo follow it", () => {
  const review = reviewOf(episode(10, 50), episode(100, 150));
  review.decide([review.items[1]], "reject");
  assert.deepEqual([decisions(review), review.left], [["", "rejected"], 1]);
  review.rewind(false);
  assert.deepEqual(decisions(review), ["", ""]);
  review.rewind(true);
  assert.deepEqual([decisions(review), review.index], [["", "rejected"], 1]);
});

test("a new decision replaces the one before it", () => {
  const review = reviewOf(episode(10, 50));
  for (const action of ["reject", "accept"]) review.decide([review.items[0]], action);
  const [first, second] = review.link.outbox;
  assert.deepEqual(second.remove, [first.add[0].id]);
});

test("the item in hand stays there when its ends and its place change", () => {
  const review = reviewOf(episode(10, 50), episode(100, 150));
  review.index = 1;
  review.refresh([episode(100, 120), episode(10, 50)]);
  assert.equal(review.item.end, 120);
});

test("the next open item is found around the end", () => {
  const review = reviewOf(episode(10, 50), episode(60, 95), episode(100, 150));
  review.decide([review.items[2]], "accept");
  review.index = 1;
  assert.equal(review.nextOpen(), 0);
  review.decide(review.items.slice(0, 2), "accept");
  assert.equal(review.nextOpen(), -1);
});

test("undo outlives a reload", () => {
  const review = reviewOf(episode(10, 50));
  review.decide([review.items[0]], "reject");
  assert.equal(new Review(review.link).rewind(false).add[0].action, "reject");
});
