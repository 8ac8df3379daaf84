// The curves and figures of the correction, one sum or loudspeaker at a time, and the report.

import { allChannels, channelLabel, channelName, channelsOf } from "./channels.js";
import { curveOf, known, RESPONSES, subjectOf } from "./curves.js";
import * as daemon from "./daemon.js";
import { button, byId, element, fixed, press, sentence } from "./dom.js";
import { Plot } from "./plot.js";
import { TargetEditor } from "./target.js";

/** @typedef {import("./curves.js").Subject} Subject */

const FIGURES = ["before", "predicted", "uncorrected", "verified"];
const BASS_HZ = { low: 20, high: 300 };
const TONES = 6;

/** @type {number | string | undefined} A channel or a sum's inputs, once the user has chosen. */
let chosen;

const responsePlot = new Plot(byId("response-plot"));
const equaliserPlot = new Plot(byId("equaliser-plot"));
const seatPlots = ["before", "after"].map((when) => new Plot(byId(`seats-${when}`), BASS_HZ));
const targetEditor = new TargetEditor(responsePlot);

const allSums = () => [...known.subjects.keys()].filter((key) => typeof key === "string");

/** What is heard comes first: one input through all its loudspeakers, if it has several. */
function shownKey() {
  const usual = allSums().find((inputs) => !inputs.includes("+")) ?? 1;
  return chosen && [...allSums(), ...allChannels()].includes(chosen) ? chosen : usual;
}

/** @param {number} db */
const inDecibels = (db) => (db >= 0 ? `${fixed(db)} dB` : "–");

/** @param {number} number A seat or a channel. */
const toneOf = (number) => `tone-${((number - 1) % TONES) + 1}`;

/** @param {Subject} subject */
function showResponses(subject) {
  responsePlot.show(
    RESPONSES.map((name) => ({ name, curve: curveOf(subject, name) })),
    subject.band,
  );
  // A drag rewrites the whole target, which the band of left and right together does not span.
  const whole = !String(shownKey()).includes("+");
  targetEditor.follow(whole ? curveOf(subject, "target") : [], subject.band);
  FIGURES.forEach((name, index) => {
    byId(`${name}-deviation`).textContent = inDecibels(subject.deviationsDb[index]);
  });
}

/**
 * A family of curves as lines of different colours, and its key.
 * @param {Subject} subject
 * @param {string} name
 * @param {(number: number) => string} nameOf
 */
function familyOf(subject, name, nameOf) {
  const members = (subject.curves.get(name) ?? []).flatMap((curve, number) => ({ curve, number }));
  return {
    lines: members.map(({ curve, number }) => ({ name: toneOf(number), curve })),
    key: members.map(({ number }) => element("li", { class: toneOf(number) }, nameOf(number))),
  };
}

/** @param {Subject} subject */
function showSeats(subject) {
  const families = ["before", "after"].map((when) =>
    familyOf(subject, `seat-${when}`, (seat) => `Position ${seat}`),
  );
  const band = { low: Math.max(subject.band.low, BASS_HZ.low), high: BASS_HZ.high };
  const target = { name: "target", curve: curveOf(subject, "target") };
  const both = families.flatMap(({ lines }) => lines);
  byId("seats").hidden = families[0].lines.length < 2 || band.low >= band.high;
  byId("seats-key").replaceChildren(...families[0].key);
  ["before", "after"].forEach((when, index) => {
    seatPlots[index].show([target, ...families[index].lines], band, both);
    byId(`spread-${when}`).textContent = inDecibels(subject.spreadsDb[index]);
  });
}

/**
 * The shown channel is drawn last, over the others.
 * @param {number} shown
 */
function showEqualisers(shown) {
  const lineOf = (/** @type {number} */ channel) => ({
    name: channel === shown ? "equaliser" : "other",
    curve: curveOf(subjectOf(channel), "equaliser"),
  });
  equaliserPlot.show([...allChannels().filter((channel) => channel !== shown), shown].map(lineOf));
  byId("equaliser-title").textContent = "Equaliser";
  byId("equaliser-channel").textContent = channelName(shown);
  byId("equaliser-key").replaceChildren();
}

/** @param {string} inputs */
function sumName(inputs) {
  const stereo = allSums().every((each) => ["1", "2", "1+2"].includes(each));
  const names = new Map([
    ["1", "Left input"],
    ["2", "Right input"],
    ["1+2", "Both"],
  ]);
  const paired = allSums().includes("1+2") && channelsOf("subwoofer").length < allChannels().length;
  return (stereo && paired && names.get(inputs)) || sentence(subjectOf(inputs).title);
}

/** @param {string} inputs */
function showDrives(inputs) {
  const { lines, key } = familyOf(subjectOf(inputs), "drive", channelName);
  equaliserPlot.show(lines);
  byId("equaliser-title").textContent = "What each loudspeaker is sent";
  byId("equaliser-channel").textContent = sumName(inputs);
  byId("equaliser-key").replaceChildren(...key);
}

/**
 * @param {number | string} key
 * @param {Node | string} label
 */
function choiceOf(key, label) {
  const choose = () => {
    chosen = key;
    showAll();
  };
  return button({ "data-subject": JSON.stringify(key) }, choose, label);
}

/**
 * Buttons that stay the same are kept, so that a press or the focus outlasts new curves.
 * @param {HTMLElement} group
 * @param {HTMLElement[]} choices
 */
function offer(group, choices) {
  const old = /** @type {HTMLElement[]} */ ([...group.children]);
  const describe = (/** @type {HTMLElement[]} */ nodes) =>
    nodes.map((node) => `${node.dataset.subject} ${node.textContent}`).join();
  const shown = describe(old) === describe(choices) ? old : choices;
  if (shown === choices) {
    group.replaceChildren(...choices);
  }
  group.hidden = shown.length === 0;
  shown.forEach((node) => press(node, node.dataset.subject === JSON.stringify(shownKey())));
}

function showAll() {
  const key = shownKey();
  offer(
    byId("sums"),
    allSums().map((inputs) => choiceOf(inputs, sumName(inputs))),
  );
  offer(
    byId("channels"),
    allChannels().map((channel) => choiceOf(channel, channelLabel(channel))),
  );
  showResponses(subjectOf(key));
  showSeats(subjectOf(key));
  byId("sum-hint").hidden = typeof key !== "string";
  if (typeof key === "string") {
    showDrives(key);
  } else {
    showEqualisers(key);
  }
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
  setUpReport();
  daemon.onConnect(showAll);
  daemon.on("/curve/end", showAll);
  daemon.watch(["/status/profile"], () => {
    const name = daemon.text("/status/profile");
    byId("profile-file").setAttribute("download", `${name}.json`);
    document.body.classList.toggle("uncorrected", name === "none");
  });
}
