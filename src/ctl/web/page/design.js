// The curves and figures of the correction, one channel at a time, and the report.

import { channelName } from "./channels.js";
import * as daemon from "./daemon.js";
import { all, button, byId, countFromOne, element, fixed, press } from "./dom.js";
import { Plot } from "./plot.js";
import { TargetEditor } from "./target.js";

/** @typedef {import("./plot.js").Curve} Curve */

const RESPONSES = ["measured", "target", "predicted", "uncorrected", "verified"];
const FIGURES = ["before", "predicted", "uncorrected", "verified"];
const USUAL_BAND = { low: 20, high: 20000 };

/** @type {Map<string, Curve>} By name and channel. */
const curves = new Map();
/** @type {Map<number, {deviationsDb: number[], band: import("./plot.js").Range}>} */
const figures = new Map();
/** @type {Map<number, number[]>} Before and predicted, for the average of the positions. */
const averagesDb = new Map();
let shownChannel = 1;

/** @param {string} name */
const curveOf = (name, channel = shownChannel) => curves.get(`${name} ${channel}`) ?? [];

const responsePlot = new Plot(byId("response-plot"));
const equaliserPlot = new Plot(byId("equaliser-plot"));
const targetEditor = new TargetEditor(responsePlot);

function showResponses() {
  const { deviationsDb = [], band = USUAL_BAND } = figures.get(shownChannel) ?? {};
  responsePlot.show(
    RESPONSES.map((name) => ({ name, curve: curveOf(name) })),
    band,
  );
  targetEditor.follow(curveOf("target"), band);
  FIGURES.forEach((name, index) => {
    const known = deviationsDb[index] >= 0;
    byId(`${name}-deviation`).textContent = known ? `${fixed(deviationsDb[index])} dB` : "–";
  });
  all("#channels button").forEach((node, index) => press(node, index + 1 === shownChannel));
}

/** The shown channel is drawn last, over the others. */
function showEqualisers() {
  const others = countFromOne(daemon.number("/status/channels"))
    .filter((channel) => channel !== shownChannel)
    .map((channel) => ({ name: "other", curve: curveOf("equaliser", channel) }));
  equaliserPlot.show([...others, { name: "equaliser", curve: curveOf("equaliser") }]);
  byId("equaliser-channel").textContent = channelName(shownChannel);
}

function showAll() {
  showResponses();
  showEqualisers();
}

function listChannels() {
  const channels = countFromOne(daemon.number("/status/channels"));
  const choose = (/** @type {number} */ channel) => {
    shownChannel = channel;
    showAll();
  };
  byId("channels").replaceChildren(
    ...channels.map((channel) => button({}, () => choose(channel), channelName(channel))),
  );
  choose(Math.min(shownChannel, channels.length));
}

function collectCurves() {
  for (const name of [...RESPONSES, "equaliser"]) {
    daemon.on(`/curve/${name}`, (channel, lowHz, pointsPerOctave, ...levels) => {
      const curve = levels.map((db, index) => ({ hz: lowHz * 2 ** (index / pointsPerOctave), db }));
      curves.set(`${name} ${channel}`, curve);
    });
  }
  daemon.on("/curve/average", (channel, ...deviationsDb) => averagesDb.set(channel, deviationsDb));
  daemon.on("/curve/figures", (channel, before, _predicted, verified, low, high) => {
    const band = high > low ? { low, high } : USUAL_BAND;
    const average = averagesDb.get(channel) ?? [-1, -1];
    const samePlace = verified >= 0 ? [before, verified] : [-1, -1];
    figures.set(channel, { deviationsDb: [...average, ...samePlace], band });
  });
  daemon.on("/curve/end", showAll);
}

/** The daemon makes the report afresh, and the browser fetches it when that job is done. */
function setUpReport() {
  let wanted = false;
  byId("report").addEventListener("click", () => {
    wanted = true;
    daemon.send("/report/run");
  });
  daemon.on("/job/failed", () => (wanted = false));
  daemon.on("/job/done", (job) => {
    if (wanted && job === "report") {
      wanted = false;
      element("a", { href: "/page/report.html", download: "flatwave-report.html" }).click();
    }
  });
}

export function setUpDesign() {
  collectCurves();
  setUpReport();
  daemon.onConnect(() => {
    listChannels();
    daemon.send("/curve/get");
  });
  daemon.watch(["/status/profile"], () => {
    const name = daemon.text("/status/profile");
    byId("profile-file").setAttribute("download", `${name}.json`);
    document.body.classList.toggle("uncorrected", name === "none");
  });
}
