// Drives headless Chromium through its debugging pipe, with nothing but Node.js.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";

const FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--remote-debugging-pipe"];

/** @type {Record<string, number>} */
const KEY_CODES = { Backspace: 8, Tab: 9, Enter: 13, Escape: 27, End: 35, Home: 36, ArrowLeft: 37, ArrowUp: 38, ArrowRight: 39, ArrowDown: 40 };

export class Browser {
  /**
   * What the page has thrown or logged, and each address but its own that it has asked for.
   * @type {string[]}
   */
  complaints = [];
  /** @type {Map<number | string, (message: any) => void>} */
  #waiting = new Map();
  #nextId = 0;
  /** @type {string | undefined} */
  #session;
  #process;

  /** @param {string} profile A folder for the browser's own files. */
  constructor(profile) {
    // Chromium does not start as root with its sandbox.
    const flags = [...FLAGS, `--user-data-dir=${profile}`, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])];
    this.#process = spawn(process.env.CHROMIUM ?? "chromium", flags, { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
    let rest = "";
    /** @type {import("node:stream").Readable} */ (this.#process.stdio[4]).setEncoding("utf8").on("data", (text) => {
      const messages = (rest + text).split("\0");
      rest = messages.pop() ?? "";
      messages.forEach((message) => this.#receive(JSON.parse(message)));
    });
  }

  async start() {
    const { targetId } = await this.send("Target.createTarget", { url: "about:blank" });
    this.#session = (await this.send("Target.attachToTarget", { targetId, flatten: true })).sessionId;
    for (const domain of ["Page", "Runtime", "Network", "Log"]) await this.send(`${domain}.enable`);
    await this.send("Emulation.setFocusEmulationEnabled", { enabled: true });
    await this.resize(1400, 760);
  }

  async close() {
    this.#process.kill();
    await once(this.#process, "exit");
  }

  /** @type {(method: string, params?: object) => Promise<any>} */
  send = (method, params = {}) =>
    new Promise((resolve, reject) => {
      const id = ++this.#nextId;
      this.#waiting.set(id, ({ result, error }) => (error ? reject(new Error(`${method}: ${error.message}`)) : resolve(result)));
      /** @type {import("node:stream").Writable} */ (this.#process.stdio[3]).write(`${JSON.stringify({ id, method, params, sessionId: this.#session })}\0`);
    });

  /** @type {(width: number, height: number) => Promise<void>} */
  resize = (width, height) => this.send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor: 1, mobile: false });

  /** @type {(scheme: "light" | "dark") => Promise<void>} */
  prefer = (value) => this.send("Emulation.setEmulatedMedia", { features: [{ name: "prefers-color-scheme", value }] });

  /** @param {string} url */
  async open(url) {
    for (const next of ["about:blank", url]) {
      const loaded = new Promise((resolve) => this.#waiting.set("Page.loadEventFired", resolve));
      await this.send("Page.navigate", { url: next });
      await loaded;
    }
    await this.settle();
  }

  /** @type {(expression: string) => Promise<any>} */
  evaluate = async (expression) => {
    const { result, exceptionDetails } = await this.send("Runtime.evaluate", { expression, awaitPromise: true, returnByValue: true });
    if (exceptionDetails) throw new Error(`${expression}: ${exceptionDetails.exception?.description}`);
    return result.value;
  };

  /** Waits until the page has been drawn. */
  settle = () => this.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");

  /** @type {(selector: string) => Promise<string[]>} */
  texts = (selector) => this.evaluate(`[...document.querySelectorAll(${JSON.stringify(selector)})].map((it) => it.textContent)`);

  /** @param {...string} keys */
  async press(...keys) {
    for (const key of keys) {
      const text = key.length === 1 ? key : key === "Enter" ? "\r" : undefined;
      for (const type of ["keyDown", "keyUp"]) await this.send("Input.dispatchKeyEvent", { type, key, text, windowsVirtualKeyCode: KEY_CODES[key] });
    }
    await this.settle();
  }

  /**
   * Moves the pointer to the first element of a kind that has some text.
   * @param {string} selector
   * @param {string} text
   */
  async pointAt(selector, text) {
    const element = `[...document.querySelectorAll(${JSON.stringify(selector)})].find((it) => it.textContent.includes(${JSON.stringify(text)}))`;
    const { x, y, height } = await this.evaluate(`${element}.getBoundingClientRect().toJSON()`);
    await this.send("Input.dispatchMouseEvent", { type: "mouseMoved", x: x + 40, y: y + height / 2 });
    await this.settle();
  }

  /** @param {string} path */
  async screenshot(path) {
    await this.settle();
    writeFileSync(path, Buffer.from((await this.send("Page.captureScreenshot")).data, "base64"));
  }

  /** @param {any} message */
  #receive(message) {
    const { id, method, params } = message;
    if (method === "Runtime.exceptionThrown") this.complaints.push(params.exceptionDetails.exception?.description);
    if (method === "Log.entryAdded") this.complaints.push(params.entry.text);
    if (method === "Network.requestWillBeSent" && params.type !== "Document" && !params.request.url.startsWith("data:")) this.complaints.push(params.request.url);
    this.#waiting.get(id ?? method)?.(message);
    this.#waiting.delete(id ?? method);
  }
}
