// Two loudspeakers and two subwoofers, one of them wired backwards, set up from the page.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { button, keepScreenshot, launch, open, PHONE, showView, waitForLink } from "./browser.js";
import { Rig } from "./rig.js";

const config = "[daemon]\ninputs = 2\nchannels = 4\n[output 4]\nname = <b>Rear</b> sub\n";
const simulator = ["--room", "lounge", "--layout", "2.2", "--reversed", 4];

const rig = new Rig();
let browser;
before(async () => {
  [browser] = await Promise.all([
    launch(),
    rig.start({ room: true, config, rate: 16_000, simulator }),
  ]);
});
after(() => Promise.all([browser.close(), rig.stop()]));

async function openView(t, view, options) {
  const page = await open(t, browser, rig.url, options);
  await waitForLink(page, "online");
  await showView(page, view);
  return page;
}

const figure = async (page, id) =>
  parseFloat(await page.locator(`#${id}`, { hasText: "dB" }).textContent());

test("subwoofers are marked, and every list then calls them by name", async (t) => {
  const page = await openView(t, "Measure");
  await button(page, "Output 3").tap();
  await button(page, "Output 4").tap();
  await rig.expect("/design/subwoofers", "3,4");
  await keepScreenshot(page, "subwoofers-measure");
  await showView(page, "Listen");
  await page.locator("#meters", { hasText: "Subwoofer 1" }).waitFor();
  assert.deepEqual(await page.locator("#meters [data-channel]").allTextContents(), [
    "Left",
    "Right",
    "Subwoofer 1",
    "<b>Rear</b> sub",
  ]);
});

test("a page that is opened later shows the sum, each seat and the wiring", async (t) => {
  await rig.ctl("/measure/wake", 0);
  await rig.simulate("freewheel", 1);
  for (const position of [1, 2, 3]) {
    await rig.simulate("position", position);
    await rig.ctl("/measure/start");
  }
  await rig.ctl("/design/run");
  await rig.ctl("/verify/run");
  await rig.simulate("freewheel", 0);

  const page = await openView(t, "Design");
  await page.locator("#sums [aria-pressed=true]", { hasText: "Left input" }).waitFor();
  assert.ok(
    2 * (await figure(page, "verified-deviation")) < (await figure(page, "uncorrected-deviation")),
  );
  assert.ok((await figure(page, "spread-after")) < (await figure(page, "spread-before")));
  assert.equal(await page.locator("#seats-after .line:not(.target)").count(), 3);
  assert.equal(await page.locator("#equaliser-key li").count(), 4);
  assert.match(await page.locator("#findings").textContent(), /<b>Rear<\/b> sub.*wired backwards/);
  await keepScreenshot(page, "subwoofers-design", { fullPage: true });

  await page.setViewportSize(PHONE);
  await button(page, "Both").tap();
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"));
  await keepScreenshot(page, "subwoofers-phone", { fullPage: true });
  await button(page, "Subwoofer 1").tap();
  assert.equal(await page.locator("#predicted-deviation").textContent(), "–");
});
