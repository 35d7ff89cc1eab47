// The viewer in an exported file, which holds all the signal that it will ever get.

import { Link } from "./data/link.js";
import { Viewer } from "./viewer.js";

const message = JSON.parse(document.getElementById("message")?.textContent ?? "");
const offline = new Viewer(message, message.doc, new Link(message.id));
offline.tiles.kept = Number.POSITIVE_INFINITY;
document.querySelector("main")?.append(offline.root);
offline.setDocument(message.doc, message.revision);
offline.receive(message);
