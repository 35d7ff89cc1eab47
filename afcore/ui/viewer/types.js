// What Python sends (viewer_data.py and beat_data.py in afcore/export) and takes back. Times are in seconds.

/**
 * @typedef {{colours: {light: string, dark: string}, tints: boolean, text: string, edges: number[]}} LanePart
 * `edges` are start, end, start…, and `tints` says that it colours the trace too.
 * @typedef {{name: string, isOnStrip: boolean, parts: LanePart[]}} Lane
 * @typedef {{name: string, calibrated: boolean}} Lead
 * @typedef {"fine" | "coarse" | "glimpse"} Level
 *
 * @typedef {object} Edit
 * @property {string} id
 * @property {string} action
 * @property {number} start_s
 * @property {number} end_s
 * @property {string} [kind]
 * @property {string} [text]
 * @property {number[]} [was]
 * @property {number | null} [offset_s]
 * @property {number} [family]  The server replaces this and `up_to` by the times of the beats.
 * @property {number} [up_to]
 *
 * @typedef {object} Item  One thing to decide.
 * @property {string} kind
 * @property {string} subject  The `kind` of an edit that decides it; empty for AF.
 * @property {string[]} actions  Those that can decide it.
 * @property {boolean} isStretch  False for a property of the whole recording.
 * @property {number} start
 * @property {number} end
 * @property {string} text
 * @property {string} decision
 * @property {Edit | null} edit
 *
 * @typedef {object} Doc  The whole recording, without its signal.
 * @property {number} duration
 * @property {number | null} clock  The time of day at its start.
 * @property {Lead[]} leads
 * @property {number[][]} leadRows  The leads of one row share its time, from left to right.
 * @property {number} main  The lead that was analysed.
 * @property {Record<Level, number>} tileSeconds
 * @property {string} rates  Base64 bytes, in bpm, evenly over the recording; 0 is unknown.
 * @property {boolean} hasFamilies
 * @property {boolean} hasReferenceBeats
 * @property {boolean} mayRejudge  Beats have changed since AF was judged.
 * @property {string} subject  Whose it is: the record and the detector.
 * @property {Lane[]} lanes
 * @property {{colours: LanePart["colours"], text: string}[]} legend
 * @property {string[]} labels  Those that its beats have.
 * @property {{name: string, times: number[]}[]} marks
 * @property {Item[]} items
 *
 * @typedef {object} Family
 * @property {number} number
 * @property {number} count
 * @property {[string, number][]} labels  With their counts, the commonest first.
 * @property {{percent: number, count: number, example: number}[]} timings  The earliest first;
 * beats in AF come last, with a percentage past the greatest.
 * @property {string[]} overlays  For each lead, some beats as base64 bytes.
 * @typedef {{samples: number, percents: [number, number], families: Family[]}} FamiliesDoc
 *
 * @typedef {object} AverageDoc  With nothing to measure, it has only `notes` and no leads.
 * @property {number} start  From the R-peak.
 * @property {number} step
 * @property {(Lead & {values: number[]})[]} leads
 * @property {{name: string, offset: number | null}[]} limits
 * @property {number} beats
 * @property {number | null} rr
 * @property {string[]} notes
 *
 * @typedef {{start: number, step: number, counts: string}} PackedWave
 * @typedef {{start: number, step: number, values: Float32Array}} Wave  In mV; NaN is missing.
 *
 * @typedef {object} PackedTile  The lists from `times` to `labels` have one entry a beat.
 * @property {(PackedWave | null)[]} waves
 * @property {number[]} times
 * @property {number[]} peaks
 * @property {number[]} rr  0 where unknown.
 * @property {number[]} chance  Of AF; -1 where unreadable.
 * @property {number[]} af
 * @property {string} labels
 * @property {[number, string][]} reference
 * @property {PackedWave[]} masks
 *
 * @typedef {{time: number, peak: number, rr: number, chance: number, af: boolean, label: string}} Beat
 * @typedef {{revision: string, waves: (Wave | null)[], beats: Beat[], reference: [number, string][], masks: Wave[]}} Tile
 *
 * @typedef {{id: string, add: Edit[], remove: string[]}} Change
 *
 * @typedef {"strip" | "rows" | "gallery" | "families" | "average"} Layout
 * @typedef {object} View  What is shown; `View` in view.py.
 * @property {number} start
 * @property {number} width  0 is the usual one.
 * @property {Layout} [layout]
 * @property {number} [gain]
 * @property {boolean} [filtered]
 * @property {number[] | null} [hidden]
 * @property {import("./drawing/calipers.js").Calipers | null} [calipers]
 * @property {HeldFamily | null} [family]
 * @typedef {{number: number, limit: number | null}} HeldFamily  Its beats are picked up to `limit` %.
 *
 * @typedef {"review" | "read" | "present" | "live"} Mode
 *
 * @typedef {object} Message
 * @property {string} id  Of the recording.
 * @property {string} revision  Changes with the analysis and its review.
 * @property {Mode} mode
 * @property {View} view  Shown once for each `jump`.
 * @property {string} jump
 * @property {string} [chosen]  The marks that Next goes to after this jump.
 * @property {string} [route]  Where the document and the tiles are, unless they come along.
 * @property {Doc} [doc]
 * @property {Record<string, PackedTile>} [tiles]
 * @property {Record<string, string>} [address]  The page's query, if it is to follow the place.
 * @property {number | null} [moves]  How often the address has changed, perhaps back to the same.
 * @property {string} [layers]  In a talk, "signal" and "beats" leave out the rest.
 * @property {string} name  For saved pictures.
 *
 * @typedef {{x: number, y: number, w: number, h: number}} Box
 * @typedef {Box & {start: number, width: number}} Frame  A box that shows a stretch of time.
 */

export {};
