// The level meters of the outputs and the microphone.

import { allChannels, channelLabel } from "./channels.js";
import * as daemon from "./daemon.js";
import { byId, clamp, element, fixed } from "./dom.js";

const SPAN_DB = 72;
const HOT_DBFS = -1;
const NOTICEABLE_DB = 0.1;
const LINGER_MS = 1500;

/** @param {number} levelDbfs */
const partOfScale = (levelDbfs) => String(clamp(1 + levelDbfs / SPAN_DB, 0, 1));

class Meter {
  /** @param {Node | string} name */
  constructor(name) {
    this.bar = element("div", { class: "bar" }, element("i"), element("b"));
    this.reading = element("span", { class: "reading" }, "–");
    this.limits = element("span", { class: "badge warning limits" });
    this.limits.hidden = true;
    this.limitedAt = -Infinity;
    this.row = element(
      "div",
      { class: "meter" },
      element("span", {}, name),
      this.bar,
      this.reading,
      this.limits,
    );
  }

  /**
   * @param {number} peakDbfs
   * @param {number} rmsDbfs
   */
  show(peakDbfs, rmsDbfs = peakDbfs) {
    this.bar.style.setProperty("--peak", partOfScale(peakDbfs));
    this.bar.style.setProperty("--rms", partOfScale(rmsDbfs));
    this.bar.classList.toggle("hot", peakDbfs > HOT_DBFS);
    this.reading.textContent = peakDbfs > -SPAN_DB ? fixed(peakDbfs, 0) : "–";
  }

  /**
   * Shows what the output's own limits take off. A single peak stays long enough to be read.
   * @param {number} peakDb
   * @param {number} rmsDb
   */
  showLimits(peakDb, rmsDb) {
    const acting = Object.entries({ Peak: peakDb, RMS: rmsDb })
      .filter(([, db]) => db >= NOTICEABLE_DB)
      .map(([name, db]) => `${name} limit takes off ${fixed(db)} dB`);
    if (acting.length > 0) {
      this.limits.textContent = acting.join(" · ");
      this.limitedAt = performance.now();
    }
    this.limits.hidden = performance.now() - this.limitedAt > LINGER_MS;
  }
}

export function setUpMeters() {
  /** @type {Meter[]} */
  let outputs = [];
  daemon.onConnect(() => {
    outputs = allChannels().map((channel) => new Meter(channelLabel(channel)));
    byId("meters").replaceChildren(...outputs.map(({ row }) => row));
  });
  daemon.on("/meter/rms", (...levels) => {
    const peaks = daemon.values("/meter/peak");
    outputs.forEach((meter, index) => meter.show(Number(peaks[index] ?? -SPAN_DB), levels[index]));
  });
  daemon.on("/meter/rms-limit", (...reductions) => {
    const peaks = daemon.values("/meter/peak-limit");
    outputs.forEach((meter, index) => meter.showLimits(Number(peaks[index]), reductions[index]));
  });
  daemon.on("/meter/limiter", (reductionDb) => {
    byId("limiting").hidden = Math.abs(reductionDb) < NOTICEABLE_DB;
    byId("limiting").textContent = `Limiting by ${fixed(Math.abs(reductionDb))} dB`;
  });
  daemon.on("/meter/level-gain", (...gains) => {
    byId("level-gain").hidden = gains.every((gainDb) => Math.abs(gainDb) < NOTICEABLE_DB);
    byId("level-gain").textContent = `Level bins ${gains.map((db) => fixed(db)).join(" / ")} dB`;
  });

  const microphone = new Meter("Level");
  byId("mic-meter").append(microphone.row);
  daemon.on("/meter/mic", (peakDbfs) => microphone.show(peakDbfs));
}
