// The meters show an output's own limits acting.

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { keepScreenshot, launch, open, waitForLink } from "./browser.js";
import { Rig } from "./rig.js";

const rig = new Rig();
let browser;
before(async () => {
  mkdirSync(join(rig.folder, "flatwave"));
  const limits = "[output 2]\npeak-limit = -40\nrms-limit = -44\nrms-time = 100 ms\n";
  writeFileSync(join(rig.folder, "flatwave", "flatwave.ini"), limits);
  [browser] = await Promise.all([launch(), rig.start({ room: true })]);
});
after(() => Promise.all([browser.close(), rig.stop()]));

test("a limit that acts is named under its output, and under no other", async (t) => {
  const page = await open(t, browser, rig.url);
  await waitForLink(page, "online");
  const [first, second] = [0, 1].map((n) => page.locator("#meters .limits").nth(n));
  const stop = await rig.playBeeps("flatwave:in_1", "flatwave:in_2");
  await second.filter({ hasText: /Peak limit takes off .* RMS limit takes off/ }).waitFor();
  assert.ok(await first.isHidden());
  await keepScreenshot(page, "limits");
  await stop();
  await second.waitFor({ state: "hidden" });
});
