// What the page calls the daemon's outputs.

import * as daemon from "./daemon.js";
import { all, countFromOne, element } from "./dom.js";

/** @type {Map<number, {kind: string, name: string}>} */
const outputs = new Map();

export const allChannels = () => countFromOne(daemon.number("/status/channels"));

/** @param {number} channel From 1. */
export const kindOf = (channel) => outputs.get(channel)?.kind ?? "main";

/** @param {string} kind */
export const channelsOf = (kind) => allChannels().filter((channel) => kindOf(channel) === kind);

/**
 * The configuration's name for it, or else what it is.
 * @param {number} channel
 */
export function channelName(channel) {
  const kind = kindOf(channel);
  const alike = channelsOf(kind);
  const index = alike.indexOf(channel);
  const given = outputs.get(channel)?.name;
  if (given) {
    return given;
  }
  if (kind === "subwoofer") {
    return alike.length > 1 ? `Subwoofer ${index + 1}` : "Subwoofer";
  }
  const stereo = kind === "main" && alike.length === 2 && channelsOf("way").length === 0;
  return stereo ? ["Left", "Right"][index] : `Channel ${channel}`;
}

/**
 * The name as an element that follows it.
 * @param {number} channel
 */
export const channelLabel = (channel) =>
  element("span", { "data-channel": channel }, channelName(channel));

export function setUpChannels() {
  daemon.on("/system/output", (channel, kind, name) => {
    outputs.set(channel, { kind, name });
    for (const label of all("[data-channel]")) {
      label.textContent = channelName(Number(label.dataset.channel));
    }
  });
}
