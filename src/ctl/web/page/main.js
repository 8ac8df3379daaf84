// Starts the page: the views, the link to the daemon, and what shows while that is down.

import { bindPage } from "./bindings.js";
import { setUpChannels } from "./channels.js";
import { setUpCurves } from "./curves.js";
import * as daemon from "./daemon.js";
import { setUpDesign } from "./design.js";
import { all, byId } from "./dom.js";
import { setUpLoudspeakers } from "./loudspeakers.js";
import { setUpMeasuring } from "./measure.js";
import { setUpMeters } from "./meters.js";
import { setUpNotices } from "./notices.js";
import { askForCode } from "./pairing.js";
import { setUpProfiles } from "./profiles.js";
import { setUpSession } from "./session.js";
import { setUpSettings } from "./settings.js";
import { setUpVolume } from "./volume.js";

function showView() {
  const links = all("nav a");
  const current = links.find((link) => link.getAttribute("href") === location.hash) ?? links[0];
  for (const link of links) {
    link.setAttribute("aria-current", link === current ? "page" : "false");
    byId(`${link.getAttribute("href")?.slice(1)}-view`).hidden = link !== current;
  }
  scrollTo(0, 0);
}

/** @param {import("./daemon.js").Link} link */
function showLink(link) {
  document.body.dataset.link = link;
  all("[data-live]").forEach((node) => (node.inert = link !== "online"));
  if (link === "online") {
    document.title = byId("name").textContent = daemon.about.name;
    byId("pairing-code").textContent = daemon.about.pairingCode;
  }
}

bindPage();
setUpChannels();
setUpCurves();
setUpNotices();
setUpVolume();
setUpMeters();
setUpProfiles();
setUpSettings();
setUpMeasuring();
setUpSession();
setUpDesign();
setUpLoudspeakers();

addEventListener("hashchange", showView);
showView();
daemon.onLink(showLink);
daemon.connect(askForCode);
