// The signal and the beats near the view. Old tiles are dropped, so memory stays flat.

/** @import {Beat, Doc, Level, PackedTile, PackedWave, Tile, Wave} from "../types.js" */
/** @import {Viewer} from "../viewer.js" */

const COUNTS_PER_MV = 500;
const MISSING_COUNT = -32768;

/** @param {string} text Base64 */
export function bytesOf(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

/** @type {(wave: PackedWave) => Wave} */
function unpackWave({ start, step, counts }) {
  const values = new Float32Array(new Int16Array(bytesOf(counts).buffer));
  return {
    start,
    step,
    values: values.map((n) => (n === MISSING_COUNT ? Number.NaN : n / COUNTS_PER_MV)),
  };
}

/** @type {(tile: PackedTile, revision: string) => Tile} */
function unpackTile(tile, revision) {
  return {
    revision,
    waves: tile.waves.map((wave) => wave && unpackWave(wave)),
    beats: tile.times.map((time, i) => ({
      time,
      peak: tile.peaks[i],
      rr: tile.rr[i],
      chance: tile.chance[i],
      af: tile.af[i] > 0,
      label: tile.labels[i],
    })),
    reference: tile.reference,
    masks: tile.masks.map(unpackWave),
  };
}

export class Tiles {
  /** @type {Map<string, Tile>} */
  #tiles = new Map();
  /** @type {Set<string>} What the last drawing lacked, the most urgent first. */
  wanted = new Set();
  kept = 120;
  revision = "";
  filtered = true;

  /** @param {Doc} doc */
  constructor(doc) {
    this.doc = doc;
  }

  /**
   * @param {string} key
   * @param {PackedTile} tile
   * @param {string} revision
   */
  add(key, tile, revision) {
    this.#tiles.set(key, unpackTile(tile, revision));
    for (const old of [...this.#tiles.keys()].slice(0, -this.kept)) this.#tiles.delete(old);
  }

  /**
   * One from before an edit is still shown while its successor is fetched.
   * @param {Level} level
   * @param {number} start
   */
  at(level, start) {
    const key = `${level} ${start} ${this.filtered ? "filtered" : "raw"}`;
    const tile = this.#tiles.get(key);
    if (tile?.revision !== this.revision) this.wanted.add(key);
    if (tile && this.#tiles.delete(key)) this.#tiles.set(key, tile);
    return tile;
  }

  /**
   * The tiles of a stretch that are here, and whether that is all of them.
   * @param {Level} level
   * @param {number} start
   * @param {number} end
   */
  over(level, start, end) {
    const size = this.doc.tileSeconds[level];
    const found = [];
    for (
      let at = Math.max(0, Math.floor(start / size)) * size;
      at < Math.min(end, this.doc.duration);
      at += size
    ) {
      found.push(this.at(level, at));
    }
    const tiles = found.filter((tile) => tile !== undefined);
    /** @type {Beat[]} */
    const beats = tiles.flatMap((tile) =>
      tile.beats.filter(({ time }) => time >= start && time <= end),
    );
    return { tiles, beats, whole: tiles.length === found.length };
  }
}

/**
 * A lead's value at a time; NaN if none of the tiles holds it.
 * @param {Tile[]} tiles
 * @param {number} lead
 * @param {number} time
 */
export function valueAt(tiles, lead, time) {
  for (const { waves } of tiles) {
    const wave = waves[lead];
    const value = wave?.values[Math.round((time - wave.start) / wave.step)];
    if (value !== undefined) return value;
  }
  return Number.NaN;
}

/**
 * Ask for what the next key will probably need.
 * @param {Viewer} viewer
 */
export function wantNearby(viewer) {
  if (viewer.view !== "strip" || viewer.width > 60) return;
  const level = viewer.doc.leads.length ? "fine" : "coarse";
  viewer.tiles.over(level, viewer.start - 2 * viewer.width, viewer.start + 4 * viewer.width);
  for (const onset of [viewer.review.items[viewer.review.nextOpen()]?.start, viewer.neighbour(1)]) {
    if (onset !== undefined)
      viewer.tiles.over(level, onset - viewer.width / 2, onset + viewer.width);
  }
}
