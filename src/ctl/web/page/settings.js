// Forms made from the daemon's own description of its settings, so that none can be missing.

import * as daemon from "./daemon.js";
import { all, byId, element, sentence } from "./dom.js";
import { allChannels, channelLabel } from "./channels.js";

/** @typedef {import("./daemon.js").Description} Description */

const READ_AND_WRITE = 3;
/** @type {Record<string, string>} */
const UNITS = { "gain.db": "dB", "time.hz": "Hz", "time.ms": "ms", "time.second": "s" };

/**
 * @param {Description} setting
 * @param {AbortSignal} signal
 */
function switchFor({ FULL_PATH: address }, signal) {
  const input = element("input", { type: "checkbox", role: "switch" });
  input.addEventListener("change", () => daemon.set(address, Number(input.checked)));
  daemon.watch([address], () => (input.checked = daemon.number(address) !== 0), signal);
  return [input];
}

/**
 * @param {Description} setting
 * @param {AbortSignal} signal
 */
function menuFor({ FULL_PATH: address, RANGE }, signal) {
  const options = (RANGE?.[0].VALS ?? []).map((name) => element("option", {}, String(name)));
  const menu = element("select", {}, ...options);
  menu.addEventListener("change", () => daemon.set(address, menu.value));
  daemon.watch([address], () => (menu.value = daemon.text(address)), signal);
  return [menu];
}

/**
 * One box for each number. Nothing is sent until all are filled, or all are empty for "auto".
 * @param {Description} setting
 * @param {AbortSignal} signal
 */
function boxesFor({ FULL_PATH: address, TYPE = "f", TAGS }, signal) {
  const automatic = TAGS?.includes("auto") ?? false;
  const boxes = [...TYPE].map(() =>
    element("input", { type: "number", step: "any", placeholder: automatic ? "auto" : "" }),
  );
  const commit = () => {
    const filled = boxes.filter((box) => box.value !== "").length;
    if (filled === boxes.length || (automatic && filled === 0)) {
      daemon.set(address, ...boxes.map((box) => Number(box.value)));
    }
  };
  const show = () => {
    const values = daemon.values(address).map(Number);
    const blank = automatic && values.every((value) => value === 0);
    values.forEach((value, index) => {
      boxes[index].value = blank ? "" : String(Number(value.toPrecision(6)));
    });
  };
  boxes.forEach((box) => box.addEventListener("change", commit));
  daemon.watch([address], show, signal);
  return boxes;
}

/**
 * @param {Description} setting
 * @param {AbortSignal} signal
 */
function rowFor(setting, signal) {
  const name = sentence(setting.FULL_PATH.replace(/.*\//, "").replaceAll("-", " "));
  const unit = UNITS[setting.UNIT?.[0] ?? ""];
  const choices = setting.RANGE?.[0].VALS;
  const make = !choices ? boxesFor : setting.TYPE === "s" ? menuFor : switchFor;
  const controls = make(setting, signal);
  controls.forEach((control, index) => {
    const part = controls.length > 1 ? ` ${["from", "to", "step"][index]}` : "";
    control.setAttribute("aria-label", name + part);
  });
  const caption = element(
    "span",
    {},
    unit ? `${name} (${unit})` : name,
    element("small", {}, sentence(setting.DESCRIPTION ?? "")),
  );
  return element("label", { class: "setting" }, caption, element("span", {}, ...controls));
}

/**
 * Rows for the switches, choices and numbers in an OSC container.
 * @param {string} container
 * @param {(name: string) => boolean} wanted
 * @param {AbortSignal} signal
 */
function rowsFor(container, wanted, signal) {
  return Object.entries(daemon.describe(container)?.CONTENTS ?? {})
    .filter(([name, node]) => node.ACCESS === READ_AND_WRITE && node.RANGE && wanted(name))
    .map(([, setting]) => rowFor(setting, signal));
}

/** @param {AbortSignal} signal */
function fillForms(signal) {
  for (const form of all("[data-settings]")) {
    const { settings = "", only, except = "" } = form.dataset;
    /** @param {string} name */
    const wanted = (name) =>
      only ? only.split(" ").includes(name) : !except.split(" ").includes(name);
    form.replaceChildren(...rowsFor(settings, wanted, signal));
  }
  const trims = allChannels().map((channel) =>
    element(
      "fieldset",
      {},
      element("legend", {}, channelLabel(channel)),
      ...rowsFor(`/channel/${channel}`, () => true, signal),
    ),
  );
  byId("trims").replaceChildren(...trims);
}

export function setUpSettings() {
  let forms = new AbortController();
  daemon.onConnect(() => {
    forms.abort();
    forms = new AbortController();
    fillForms(forms.signal);
  });
}
