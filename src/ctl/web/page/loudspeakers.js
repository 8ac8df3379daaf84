// Saying which outputs are subwoofers, and what the correction does to each loudspeaker.

import { allChannels, channelLabel, kindOf } from "./channels.js";
import { known } from "./curves.js";
import * as daemon from "./daemon.js";
import { all, button, byId, element, fixed, press, sentence } from "./dom.js";

const NOTICEABLE_LOSS_DB = 10;
/** @type {Record<string, string>} */
const KINDS = {
  main: "Loudspeaker",
  way: "Driver",
  subwoofer: "Subwoofer",
  unused: "Plays nothing",
};

/** @type {string[]} What the last verification warned of. */
let heardWarnings = [];

const namedSubwoofers = () => (daemon.text("/design/subwoofers").match(/\d+/g) ?? []).map(Number);

/** @param {number} channel */
function toggleSubwoofer(channel) {
  const named = namedSubwoofers();
  const now = allChannels().filter((each) => named.includes(each) !== (each === channel));
  daemon.set("/design/subwoofers", now.join(",") || "none");
}

function showSubwoofers() {
  const named = namedSubwoofers();
  all("#subwoofers button").forEach((node, index) => press(node, named.includes(index + 1)));
}

function listOutputs() {
  const choices = allChannels().map((channel) =>
    button({}, () => toggleSubwoofer(channel), `Output ${channel}`),
  );
  byId("subwoofers").replaceChildren(...choices);
  // One or two outputs are seldom subwoofers, so the question stays out of the way.
  if (choices.length > 2) {
    byId("refusal").before(byId("subwoofer-choice"));
  } else {
    byId("measure-settings").append(byId("subwoofer-choice"));
  }
  byId("subwoofer-choice").hidden = false;
  showSubwoofers();
}

/** @param {number} channel */
function rowFor(channel) {
  const kind = kindOf(channel);
  const { gainDb = 0, delayMs = 0, inverted = false } = known.matches.get(channel) ?? {};
  const plays = kind !== "unused" && gainDb > -100;
  const figures = plays ? `, ${fixed(gainDb)} dB, ${fixed(delayMs)} ms` : "";
  return element(
    "li",
    {},
    element(
      "span",
      { class: "name" },
      channelLabel(channel),
      element("small", {}, `${KINDS[kind]} on output ${channel}${figures}`),
    ),
    ...(inverted ? [element("span", { class: "badge warning" }, "Polarity inverted")] : []),
  );
}

/** The loudest loudspeaker tells what the whole has lost. */
function lostLevel() {
  const gains = [...known.matches]
    .filter(([channel]) => ["main", "way"].includes(kindOf(channel)))
    .map(([, { gainDb }]) => gainDb);
  const lossDb = gains.length > 0 ? -Math.max(...gains) : 0;
  return lossDb < NOTICEABLE_LOSS_DB
    ? ""
    : `All plays ${fixed(lossDb, 0)} dB quieter than with no correction, so that nothing clips. ` +
        "Make that up with the volume or the amplifiers.";
}

function showFindings() {
  const warnings = [...new Set([...known.warnings, ...heardWarnings])];
  byId("loudspeakers").replaceChildren(...allChannels().map(rowFor));
  byId("lost-level").textContent = lostLevel();
  byId("findings").hidden = warnings.length === 0;
  byId("findings").replaceChildren(
    ...warnings.map((text) => element("p", { class: "banner warning" }, `${sentence(text)}.`)),
  );
}

function collectWarnings() {
  let verified = false;
  const forget = () => {
    verified = false;
    heardWarnings = [];
  };
  daemon.on("/verify/sum", () => (verified = true));
  daemon.on("/warning", (text) => {
    if (verified && daemon.text("/status/job")) {
      heardWarnings.push(text);
      showFindings();
    }
  });
  daemon.watch(["/status/job"], () => (verified &&= daemon.text("/status/job") !== ""));
  daemon.on("/design/result", forget);
  daemon.on("/job/progress", (job) => job === "verify" && !verified && forget());
}

export function setUpLoudspeakers() {
  daemon.onConnect(listOutputs);
  daemon.on("/design/subwoofers", showSubwoofers);
  daemon.on("/curve/end", showFindings);
  collectWarnings();
}
