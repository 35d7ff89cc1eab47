// Makes the pictures of a talk with the viewer and Plotly, and saves the file; see saving.py.

/** @import {Figure} from "../panels/plots.js" */
/** @import {Message} from "../viewer/types.js" */
import { chartPicture, ON_PAPER } from "../panels/plots.js";
import { make, saveFile } from "../viewer/controls/dom.js";
import { ask, faultOf, LOST } from "../viewer/data/asking.js";
import { Link } from "../viewer/data/link.js";
import { LIGHT } from "../viewer/drawing/paint.js";
import { pictureOf } from "../viewer/drawing/picture.js";
import { Viewer } from "../viewer/viewer.js";

/**
 * @typedef {{width: number, height: number} & ({figure: Figure} | {message: Message})} Order
 * @typedef {{caption: string, orders: Order[]}} DeckSlide
 * @typedef {{route: string, name: string, slides: DeckSlide[], faults: Record<string, string>}} Deck
 */

const SLIDE_TYPE_PX = 15;

/** @type {(message: Message, width: number, height: number) => Promise<Blob>} */
async function signalPicture(message, width, height) {
  const link = new Link(message.id);
  link.route = message.route ?? "";
  const answer = await link.request("document");
  link.close();
  if (!answer) throw new Error(link.fault || LOST);
  link.revision = answer.revision;
  const viewer = new Viewer(message, answer.doc, link);
  viewer.close(); // it is on no page, and must take no keys
  viewer.setDocument(answer.doc, answer.revision);
  viewer.receive(message);
  return pictureOf(viewer, { width, height, size: SLIDE_TYPE_PX, theme: LIGHT, title: "" }, "png");
}

/** @type {(picture: Blob) => Promise<string>} */
function base64Of(picture) {
  const reader = new FileReader();
  reader.readAsDataURL(picture);
  return new Promise((resolve, reject) => {
    reader.onload = () => resolve(String(reader.result).split(",")[1]);
    reader.onerror = reject;
  });
}

/** @type {(deck: Deck, slide: number) => Promise<void>} */
async function sendPictures({ route, slides }, slide) {
  for (const [picture, order] of slides[slide].orders.entries()) {
    const { width, height } = order;
    const made = await ("figure" in order
      ? chartPicture(order.figure, ON_PAPER, { width, height, format: "png" })
      : signalPicture(order.message, width, height));
    await ask(`${route}picture`, { slide, picture, png: await base64Of(made) });
  }
}

/** @type {(deck: Deck, status: HTMLElement) => Promise<void>} */
async function saveDeck(deck, status) {
  const { route, name, slides } = deck;
  const faults = { ...deck.faults };
  for (const at of slides.keys()) {
    const bar = make("progress", { value: at / slides.length });
    status.replaceChildren(`Drawing slide ${at + 1} of ${slides.length}`, bar);
    await sendPictures(deck, at).catch((error) => (faults[at] = faultOf(error)));
  }
  status.replaceChildren("Writing the file", make("progress"));
  saveFile(name, await (await ask(`${route}file`, { faults })).blob());
  const failed = Object.entries(faults).map(([at, fault]) => {
    const { caption } = slides[Number(at)];
    const slide = `Slide ${Number(at) + 1}${caption && `, “${caption}”,`}`;
    return make("p", { role: "alert" }, `${slide} could not be made. ${fault}`);
  });
  status.replaceChildren(`Saved as ${name}.`, ...failed);
}

/** @param {{data: Deck, parentElement: ShadowRoot & {route?: string}}} component */
export default function showSaving({ data, parentElement: host }) {
  if (host.route === data.route) return; // as when the theme changes
  host.route = data.route;
  const status = make("div", { className: "deck", role: "status" });
  host.querySelector(".deck")?.remove();
  host.append(status);
  saveDeck(data, status).catch((error) =>
    status.replaceChildren(make("p", { role: "alert" }, `Nothing was saved. ${faultOf(error)}`)),
  );
}
