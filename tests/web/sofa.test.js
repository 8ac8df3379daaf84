// From nothing to a verified correction, by touch alone. Each test goes on where the last ended.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import {
  button,
  drag,
  keepScreenshot,
  launch,
  open,
  PHONE,
  showView,
  TABLET,
  waitForLink,
} from "./browser.js";
import { Rig, waitUntil } from "./rig.js";

const rig = new Rig();
let browser;
before(async () => {
  [browser] = await Promise.all([launch(), rig.start({ room: true })]);
});
after(() => Promise.all([browser.close(), rig.stop()]));

async function openView(t, view, options) {
  const page = await open(t, browser, rig.url, options);
  await waitForLink(page, "online");
  await showView(page, view);
  return page;
}

async function deviation(page, name) {
  const figure = page.locator(`#${name}-deviation`, { hasText: "dB" });
  return parseFloat(await figure.textContent());
}

/** Waits for the element, but fails with the page's own complaint if that comes first. */
async function see(page, locator) {
  const complaints = page.locator(".notice.bad");
  await locator.or(complaints).first().waitFor();
  assert.deepEqual(await complaints.allTextContents(), []);
}

async function download(page, control) {
  const [file] = await Promise.all([page.waitForEvent("download"), control.tap()]);
  return readFileSync(await file.path(), "utf8");
}

test("a calibration file is uploaded, and a bad one is refused with its line", async (t) => {
  const page = await openView(t, "Measure");
  const upload = (name, text) =>
    page.setInputFiles("#calibration-file", {
      name,
      mimeType: "text/plain",
      buffer: Buffer.from(text),
    });
  await upload("broken.txt", "20 0\n1000 0\n2000 loud\n20000 0\n");
  await page.locator(".notice.bad", { hasText: /broken.txt:3/i }).waitFor();
  await upload("microphone.txt", '"Sens Factor =-1.2dB"\r\n10 0\r\n1000 0\r\n24000 0\r\n');
  await page.locator("small", { hasText: "microphone.txt" }).waitFor();
});

test("the level check hears both loudspeakers", async (t) => {
  const page = await openView(t, "Measure");
  // A busy machine could look past a short burst, so the page itself notes that a meter has moved.
  await page.locator("#meters, #mic-meter").evaluateAll((meters) => {
    for (const meter of meters) {
      const note = () => /\d/.test(meter.textContent) && meter.classList.add("moved");
      new MutationObserver(note).observe(meter, { childList: true, subtree: true });
    }
  });
  await button(page, "Check level").tap();
  await see(page, page.locator("#levels li", { hasText: "Right" }));
  assert.match(await page.locator("#levels").textContent(), /Left.*Good.*Right.*Good/);
  await rig.expect("/status/job", "");
  assert.equal(await page.locator(".moved").count(), 2);
  await keepScreenshot(page, "level-check");
});

test("a refused take is explained", async (t) => {
  const page = await openView(t, "Measure");
  await rig.simulate("clip", -50);
  await button(page, "Add a position").tap();
  await page.locator(".notice.bad", { hasText: /clip/i }).waitFor();
  await keepScreenshot(page, "refused");
  await rig.simulate("clip", 0);
  assert.equal(await rig.read("/status/positions"), 0);
});

test("a guided run survives a reload, and ends verified", async (t) => {
  const page = await openView(t, "Measure");
  await page.getByRole("button", { name: "Chair" }).tap();
  await button(page, "Start").tap();

  const inPlace = button(page, "The microphone is in place");
  const finished = () => page.url().endsWith("#design");
  for (;;) {
    await waitUntil(
      async () => finished() || (await rig.read("/status/session-waiting")),
      "a prompt",
    );
    if (finished()) {
      break;
    }
    const position = await rig.read("/status/session-position");
    if (position === 2) {
      await page.reload();
      await page.locator("#prompt", { hasText: /left/ }).waitFor();
      assert.equal(await page.locator(".spot.now").textContent(), "2");
      await keepScreenshot(page, "guided-run");
      await page.setViewportSize(PHONE);
    } else {
      await keepScreenshot(page, "guided-run-phone");
    }
    await rig.simulate("position", position);
    await inPlace.tap();
    await rig.expect("/status/session-waiting", 0);
  }
  await page.locator("#response-plot .line.verified").waitFor({ state: "attached" });
  assert.ok((await deviation(page, "predicted")) < (await deviation(page, "before")) / 2);
  assert.ok((await deviation(page, "verified")) < (await deviation(page, "before")));
  assert.ok((await deviation(page, "verified")) < (await deviation(page, "uncorrected")));
  await showView(page, "Measure");
  await page.locator("#takes li", { hasText: /Position 3.*Left.*Right/ }).waitFor();
});

test("every view draws on a tablet and a phone, in light and dark", async (t) => {
  await rig.ctl("/profile/save", "Living room");
  await rig.ctl("/volume", -18);
  const backgrounds = new Set();
  for (const [device, viewport] of Object.entries({ tablet: TABLET, phone: PHONE })) {
    for (const colorScheme of ["light", "dark"]) {
      const page = await openView(t, "Design", { viewport, colorScheme });
      await page.locator("#response-plot .line.verified").waitFor({ state: "attached" });
      for (const view of ["Design", "Measure", "Listen"]) {
        await showView(page, view);
        await keepScreenshot(page, `${device}-${colorScheme}-${view.toLowerCase()}`);
      }
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
      await page.close();
    }
  }
  assert.equal(backgrounds.size, 2);
});

test("the report and the profile download", async (t) => {
  const page = await openView(t, "Design");
  assert.match(await download(page, button(page, "Report")), /Deviation verified/);
  const profile = JSON.parse(await download(page, page.getByRole("link", { name: "Profile" })));
  assert.equal(profile.outputs.length, 2);
});

test("a dragged target is designed for, compared and undone", async (t) => {
  const page = await openView(t, "Design");
  const handle = page.getByRole("slider", { name: "Target at 250 Hz" });
  const startDb = Number(await handle.getAttribute("aria-valuenow"));
  const equaliser = () => page.locator("#equaliser-plot .equaliser").getAttribute("d");
  const first = await equaliser();

  await drag(page, handle, 0, -50);
  await rig.expect("/design/target", "custom");
  const sentDb = Number((await rig.read("/design/points")).match(/\b250 (\S+)/)[1]);
  assert.ok(sentDb > startDb + 2, `${sentDb} dB`);

  await page.getByLabel("Method", { exact: true }).selectOption("parallel");
  await rig.expect("/design/method", "parallel");
  await button(page, "Design and apply").tap();
  await waitUntil(async () => (await equaliser()) !== first, "another equaliser");
  await rig.expect("/status/job", "");
  await keepScreenshot(page, "custom-target");

  await showView(page, "Listen");
  await button(page, "Previous").tap();
  await rig.expect("/profile/compare", 1);
  await button(page, "Bypass").tap();
  await rig.expect("/bypass", 1);
  await button(page, "Current").tap();
  await rig.expect("/bypass", 0);

  await showView(page, "Design");
  await button(page, "Undo").tap();
  await waitUntil(async () => (await equaliser()) === first, "the first equaliser");
});

test("live adaptation starts, tells its state and stops", async (t) => {
  const page = await openView(t, "Design");
  await page.getByText("Live adaptation", { exact: true }).tap();
  const channel = page.getByRole("spinbutton", { name: "Channel" });
  await channel.fill("2");
  await channel.press("Enter");
  await button(page, "Start adapting").tap();
  await see(page, page.locator("#design-view").getByText(/^(Listening|Silent)$/));
  await keepScreenshot(page, "adapting");
  await button(page, "Stop and keep").tap();
  await rig.expect("/status/job", "");

  await showView(page, "Measure");
  await page.getByText("Only channel 2 is measured").waitFor();
  await keepScreenshot(page, "one-channel");
  await button(page, "Measure all").tap();
  await rig.expect("/measure/channel", 0);
});
