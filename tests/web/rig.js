// A daemon on loopback, with its own JACK server and simulated room if asked.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const DEADLINE_MS = 180_000;

const build = process.env.FLATWAVE_BUILD ?? fileURLToPath(new URL("../../build", import.meta.url));
const program = join(build, "flatwave");

export async function waitUntil(condition, what) {
  const deadline = Date.now() + DEADLINE_MS;
  while (!(await condition())) {
    assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
    await sleep(200);
  }
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function end(child) {
  if (child.exitCode === null && child.signalCode === null) {
    child.kill();
    await once(child, "exit");
  }
}

export class Rig {
  folder = mkdtempSync(join(tmpdir(), "flatwave-web-"));
  #children = [];
  #daemon;
  #options = [];
  #environment = {
    ...process.env,
    JACK_DEFAULT_SERVER: `flatwave-web-${process.pid}`,
    JACK_NO_AUDIO_RESERVATION: "1",
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${this.folder}/no-bus`,
    XDG_CONFIG_HOME: this.folder,
    XDG_CACHE_HOME: this.folder,
  };

  async start({ room = false, config, rate = 48_000, simulator = [] } = {}) {
    if (config) {
      writeFileSync(join(this.folder, "system.ini"), config);
      this.#options = ["--config", join(this.folder, "system.ini")];
    }
    this.port = await freePort();
    this.httpPort = await freePort();
    this.url = `http://127.0.0.1:${this.httpPort}/`;
    if (room) {
      this.simulatorPort = await freePort();
      const server = ["-r", "-S", "-t", 10_000, "-n", this.#environment.JACK_DEFAULT_SERVER];
      this.#spawn("jackd", ...server, "-d", "dummy", "-r", rate, "-p", 1024);
    }
    await this.startDaemon();
    if (room) {
      await waitUntil(async () => (await this.read("/status/audio")) === "running", "JACK");
      this.#spawn(program, "sim", "--port", this.simulatorPort, ...simulator);
      const status = () => this.#send(this.simulatorPort, "/status").catch(() => ({ stdout: "" }));
      await waitUntil(async () => (await status()).stdout.includes("/audio running"), "the room");
    }
  }

  async startDaemon() {
    const ports = ["--port", this.port, "--http-port", this.httpPort];
    const state = ["--state", join(this.folder, "state")];
    this.#daemon = this.#spawn(
      program,
      "serve",
      "--no-connect",
      ...ports,
      ...state,
      ...this.#options,
    );
    await waitUntil(() => fetch(this.url).then(Boolean, () => false), "the daemon");
  }

  stopDaemon() {
    return end(this.#daemon);
  }

  async stop() {
    for (const child of this.#children.reverse()) {
      await end(child);
    }
    rmSync(this.folder, { recursive: true });
  }

  /** Runs the program to its end, and rejects if it fails. */
  flatwave(...words) {
    return promisify(execFile)(program, words.map(String), { env: this.#environment });
  }

  ctl(...words) {
    return this.#send(this.port, ...words);
  }

  /** Plays beeps into JACK ports, and gives a function that stops them. */
  async playBeeps(...ports) {
    const player = this.#spawn("jack_metro", "--name", "beeps", "--bpm", 600, "--duration", 90);
    const connect = (port) =>
      promisify(execFile)("jack_connect", ["beeps:600_bpm", port], { env: this.#environment });
    for (const port of ports) {
      await waitUntil(() => connect(port).then(Boolean, () => false), `a link to ${port}`);
    }
    return () => end(player);
  }

  simulate(setting, value) {
    return this.#send(this.simulatorPort, `/sim/${setting}`, value);
  }

  /** The daemon's own view of a value, asked for over OSC. */
  async read(address) {
    const text = (await this.ctl(address)).stdout.slice(address.length).trim();
    return text === "" || Number.isNaN(Number(text)) ? text : Number(text);
  }

  expect(address, value) {
    return waitUntil(async () => (await this.read(address)) === value, `${address} ${value}`);
  }

  #send(port, ...words) {
    return this.flatwave("ctl", "--port", port, "--timeout", 60, ...words);
  }

  #spawn(command, ...words) {
    // It ends with this process, however that ends.
    const child = spawn("setpriv", ["--pdeathsig", "TERM", command, ...words.map(String)], {
      env: this.#environment,
      stdio: "ignore",
    });
    this.#children.push(child);
    return child;
  }
}
