// Debian's Chromium, which can reach loopback and nothing else.

import assert from "node:assert/strict";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { DEADLINE_MS } from "./rig.js";

export const TABLET = { width: 1180, height: 820 };
export const PHONE = { width: 360, height: 740 };

export function launch() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"],
    timeout: DEADLINE_MS,
  });
}

/** A page that is closed after the test, which fails if a script threw or broke the policy. */
export async function open(test, browser, url, options = {}) {
  const context = await browser.newContext({ viewport: TABLET, hasTouch: true, ...options });
  context.setDefaultTimeout(DEADLINE_MS);
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "console",
    (line) => /Security Policy|Trusted/.test(line.text()) && faults.push(line.text()),
  );
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

export const waitForLink = (page, link) => page.locator(`body[data-link=${link}]`).waitFor();
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const showView = (page, name) => page.getByRole("link", { name, exact: true }).tap();

/** Drags with a finger from the middle of the element. */
export async function drag(page, locator, right, down) {
  await locator.scrollIntoViewIfNeeded();
  const box = await locator.boundingBox();
  const session = await page.context().newCDPSession(page);
  const touch = (type, touchPoints) =>
    session.send("Input.dispatchTouchEvent", { type, touchPoints });
  const at = (part) => [
    { x: box.x + box.width / 2 + part * right, y: box.y + box.height / 2 + part * down },
  ];
  await touch("touchStart", at(0));
  for (const part of [0.25, 0.5, 0.75, 1]) {
    await touch("touchMove", at(part));
  }
  await touch("touchEnd", []);
}

export async function keepScreenshot(page, name, options = {}) {
  if (process.env.FLATWAVE_SCREENSHOTS) {
    const path = join(process.env.FLATWAVE_SCREENSHOTS, `${name}.png`);
    await page.screenshot({ path, animations: "disabled", ...options });
  }
}
