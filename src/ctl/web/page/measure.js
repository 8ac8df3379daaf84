// Getting ready to measure: the calibration file and the level check. And the stored takes.

import { channelName } from "./channels.js";
import * as daemon from "./daemon.js";
import { button, byId, element, fixed, icon, inputById } from "./dom.js";
import { confirmThen, notify } from "./notices.js";

/** What is left of the daemon's packet limit after the address and a name. */
const MOST_UPLOAD_BYTES = 255 * 1024;
const LEVEL_STEP_DB = 3;
// Advice only. The daemon judges each take by itself.
const LEAST_HEADROOM_DB = 6;
const LEAST_SNR_DB = 20;

async function uploadCalibration() {
  const input = inputById("calibration-file");
  const file = input.files?.[0];
  if (file && file.size > MOST_UPLOAD_BYTES) {
    notify("bad", `That file is over ${MOST_UPLOAD_BYTES / 1024} kB, too large for a calibration.`);
  } else if (file) {
    daemon.send("/mic/calibration", file.name, new Uint8Array(await file.arrayBuffer()));
  }
  input.value = "";
}

/** @param {number} stepDb */
function nudgeLevel(stepDb) {
  const wanted = daemon.number("/measure/level") + stepDb;
  daemon.set("/measure/level", Math.min(wanted, daemon.number("/status/max-level")));
}

/**
 * @param {number} headroomDb
 * @param {number} snrDb
 */
function adviceFor(headroomDb, snrDb) {
  if (headroomDb < LEAST_HEADROOM_DB) {
    return { kind: "bad", words: "Too loud" };
  }
  return snrDb >= LEAST_SNR_DB
    ? { kind: "good", words: "Good" }
    : { kind: "warning", words: "Too quiet" };
}

/**
 * @param {number} channel
 * @param {number} levelDbfs
 * @param {number} headroomDb
 * @param {number} snrDb
 * @param {number} [splDb]
 */
function levelRow(channel, levelDbfs, headroomDb, snrDb, splDb) {
  const { kind, words } = adviceFor(headroomDb, snrDb);
  const level = splDb ? `${fixed(splDb, 0)} dB SPL` : `${fixed(levelDbfs, 0)} dBFS`;
  const figures = `${level}, ${fixed(snrDb, 0)} dB over the noise, ${fixed(headroomDb, 0)} dB to spare`;
  return element(
    "li",
    {},
    element("span", { class: "name" }, channelName(channel), element("small", {}, figures)),
    element("span", { class: `badge ${kind}` }, words),
  );
}

function setUpLevelCheck() {
  /** @type {HTMLElement[]} */
  let rows = [];
  byId("level-down").addEventListener("click", () => nudgeLevel(-LEVEL_STEP_DB));
  byId("level-up").addEventListener("click", () => nudgeLevel(LEVEL_STEP_DB));
  byId("check-level").addEventListener("click", () => {
    rows = [];
    byId("levels").replaceChildren();
  });
  daemon.on("/measure/received", (channel, levelDbfs, headroomDb, snrDb, splDb) => {
    rows[channel] = levelRow(channel, levelDbfs, headroomDb, snrDb, splDb);
    byId("levels").replaceChildren(...rows.filter(Boolean));
  });
}

/** @typedef {{channel: number, position: number, snrDb: number}} Take */

/**
 * @param {number} position
 * @param {Take[]} takes
 */
function positionRow(position, takes) {
  const name = `Position ${position}`;
  const figures = takes.map(
    ({ channel, snrDb }) => `${channelName(channel)} ${fixed(snrDb, 0)} dB`,
  );
  const redo = () => daemon.send("/measure/redo", position);
  const drop = () =>
    confirmThen(`Leave out position ${position}?`, "Leave out", () => {
      daemon.send("/measure/drop", position);
      daemon.send("/measure/list");
    });
  return element(
    "li",
    {},
    element(
      "span",
      { class: "name" },
      name,
      element("small", {}, `${figures.join(", ")} over the noise`),
    ),
    button(
      { class: "plain", "aria-label": `Measure position ${position} again` },
      redo,
      icon("redo"),
    ),
    button({ class: "plain", "aria-label": `Leave out position ${position}` }, drop, icon("bin")),
  );
}

function setUpTakes() {
  /** @type {Take[]} */
  let arriving = [];
  daemon.on("/measure/position", (channel, position, _weight, snrDb) => {
    arriving.push({ channel, position, snrDb });
  });
  daemon.on("/measure/count", (count) => {
    // Takes that were announced as they were made come before those of the list.
    const takes = arriving.slice(arriving.length - count);
    arriving = [];
    const positions = [...new Set(takes.map(({ position }) => position))].sort((a, b) => a - b);
    const takesAt = (/** @type {number} */ wanted) =>
      takes.filter((take) => take.position === wanted);
    byId("takes").replaceChildren(...positions.map((each) => positionRow(each, takesAt(each))));
  });
  for (const address of ["/status/positions", "/status/job", "/status/session-waiting"]) {
    daemon.on(address, () => daemon.send("/measure/list"));
  }
  byId("clear-takes").addEventListener("click", () =>
    confirmThen("Set all positions aside and start afresh?", "Start afresh", () =>
      daemon.send("/measure/clear"),
    ),
  );
}

export function setUpMeasuring() {
  byId("calibration-file").addEventListener("change", uploadCalibration);
  byId("upload").addEventListener("click", () => byId("calibration-file").click());
  setUpLevelCheck();
  setUpTakes();
}
