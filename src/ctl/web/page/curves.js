// The daemon's curves and figures, of each loudspeaker and of each sum, as last sent in full.

import * as daemon from "./daemon.js";

/** @typedef {import("./plot.js").Curve} Curve */

/**
 * One loudspeaker, or one sound through all the loudspeakers that it reaches.
 * @typedef {object} Subject
 * @property {string} title Of a sum.
 * @property {Map<string, Curve[]>} curves By name, and then by seat or channel, or under 0.
 * @property {number[]} deviationsDb Before, predicted, uncorrected and verified; -1 if unknown.
 * @property {number[]} spreadsDb Between the seats, before and predicted.
 * @property {import("./plot.js").Range} band
 */

export const RESPONSES = ["measured", "target", "predicted", "uncorrected", "verified"];
const USUAL_BAND = { low: 20, high: 20000 };

const blank = () => ({
  /** @type {Map<number | string, Subject>} By channel, or by a sum's inputs, such as "1+2". */
  subjects: new Map(),
  /** @type {Map<number, {gainDb: number, delayMs: number, inverted: boolean}>} */
  matches: new Map(),
  /** @type {string[]} What the design warned of. */
  warnings: [],
});

export let known = blank();
let arriving = blank();

/** @returns {Subject} */
const blankSubject = () => ({
  title: "",
  curves: new Map(),
  deviationsDb: [-1, -1, -1, -1],
  spreadsDb: [-1, -1],
  band: USUAL_BAND,
});

/** @param {number | string} key */
export const subjectOf = (key) => known.subjects.get(key) ?? blankSubject();

/**
 * @param {Subject} subject
 * @param {string} name
 */
export const curveOf = (subject, name) => subject.curves.get(name)?.[0] ?? [];

/** @param {number | string} key */
function arrivingSubject(key) {
  const subject = arriving.subjects.get(key) ?? blankSubject();
  arriving.subjects.set(key, subject);
  return subject;
}

/**
 * @param {number | string} key
 * @param {string} name
 * @param {number} number
 * @param {number[]} values
 */
function keepCurve(key, name, number, [lowHz, pointsPerOctave, ...levels]) {
  const { curves } = arrivingSubject(key);
  const family = curves.get(name) ?? [];
  family[number] = levels.map((db, index) => ({ hz: lowHz * 2 ** (index / pointsPerOctave), db }));
  curves.set(name, family);
}

function collectLoudspeakers() {
  for (const name of [...RESPONSES, "equaliser"]) {
    daemon.on(`/curve/${name}`, (channel, ...values) => keepCurve(channel, name, 0, values));
  }
  daemon.on("/curve/average", (channel, before, predicted) => {
    arrivingSubject(channel).deviationsDb.splice(0, 2, before, predicted);
  });
  daemon.on("/curve/figures", (channel, before, _predicted, verified, low, high) => {
    const subject = arrivingSubject(channel);
    subject.band = high > low ? { low, high } : USUAL_BAND;
    subject.deviationsDb.splice(2, 2, verified >= 0 ? before : -1, verified);
  });
  daemon.on("/curve/matching", (channel, gainDb, delayMs, inverted) => {
    arriving.matches.set(channel, { gainDb, delayMs, inverted: inverted !== 0 });
  });
}

function collectSums() {
  daemon.on("/curve/sum", (inputs, name, number, ...values) => {
    keepCurve(inputs, name, number, values);
  });
  daemon.on("/curve/signal", (inputs, title, ...figures) => {
    const [low, high] = figures.slice(6);
    Object.assign(arrivingSubject(inputs), {
      title,
      deviationsDb: figures.slice(0, 4),
      spreadsDb: figures.slice(4, 6),
      band: { low, high },
    });
  });
}

/** Handlers of "/curve/end" that are added later see the new curves. */
export function setUpCurves() {
  collectLoudspeakers();
  collectSums();
  daemon.on("/curve/warning", (text) => arriving.warnings.push(text));
  daemon.on("/curve/end", () => {
    [known, arriving] = [arriving, blank()];
  });
  daemon.onConnect(() => {
    arriving = blank();
    daemon.send("/curve/get");
  });
}
