// Tests the page of `ferrite inspect` in headless Chromium: node tests/page/run.mjs [FOLDER FOR SCREENSHOTS]

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { Browser } from "./browser.mjs";

const root = fileURLToPath(new URL("../..", import.meta.url));
const ferrite = resolve(process.env.FERRITE ?? join(root, "target/debug/ferrite"));
const screenshots = process.argv[2];
const work = mkdtempSync(join(tmpdir(), "ferrite-page-"));
const browser = new Browser(join(work, "profile"));
const MIXED = ["mixed.gom", "layer1.f", "layer2.madi", "layer3.pl360", "layer4.bal"];

before(async () => {
  for (const folder of ["tests/faults", "examples/madi/rivers", "examples/gmap"]) cpSync(join(root, folder), work, { recursive: true });
  await browser.start();
});
afterEach(() => assert.deepEqual(browser.complaints.splice(0), []));
after(async () => {
  await browser.close();
  rmSync(work, { recursive: true, maxRetries: 10 });
});

/** @type {(words: string[], place?: string, status?: number) => Promise<void>} */
async function inspect(words, place = "", status = 0) {
  const ran = spawnSync(ferrite, ["inspect", ...words, "-o", "page.html"], { cwd: work, encoding: "utf8", input: "" });
  assert.equal(ran.status, status, ran.stderr);
  await browser.open(`${pathToFileURL(join(work, "page.html"))}#${place}`);
}

/** @type {(selector: string) => Promise<string>} */
const text = async (selector) => (await browser.texts(selector)).join("\n");

/** @type {(selector: string) => Promise<DOMRect[]>} */
const boxes = (selector) => browser.evaluate(`[...document.querySelectorAll('${selector}')].map((it) => it.getBoundingClientRect().toJSON())`);

test("pointing at a line lights its counterparts, from either side", async () => {
  await inspect(["--target", "s370", "wild.f"], "wild.f:10");
  await browser.pointAt("#source .row", "LIST(-1000 * I) = I");
  await browser.evaluate("new Promise((done) => setTimeout(done, 600))");
  assert.match(await text("#assembly .pointed"), /^\* +12\| +LIST\(-1000 \* I\) = I\n.* ST +\d/s);
  assert.equal((await browser.texts("#object .pointed")).length, (await browser.texts("#assembly .pointed")).length);
  assert.match(await text("#object .pointed"), /50[0-9A-F]{6}ST /);
  await browser.pointAt("#assembly .row.pointed", " ST ");
  assert.match(await text("#source .pointed"), /^12 +LIST/);
  assert.match(await text("#detail"), /^ST .*store.*SPOIL at wild.f:12$/);
});

test("the keyboard alone follows a call into another language and back", async () => {
  await inspect(MIXED);
  await browser.press("Home", "ArrowDown", "j", "Enter");
  assert.equal(await text("#file-name"), "layer1.f");
  await browser.press("ArrowRight");
  assert.equal(await browser.evaluate("document.activeElement.id"), "assembly");
  await browser.press("Backspace");
  assert.match(await text("#source .current"), /^3 +LAYER1\.\(N\)/);
  await browser.press("/", ..."8(,1", "Enter");
  assert.match(await text("#object .lit"), /50101008/);
  await browser.press("3", "ArrowRight", "ArrowRight");
  assert.match(await text("#routine"), /^LAYER2MAD\/I.*Called by.*LAYER1.*Calls.*LAYER3/);
  await browser.press("Enter");
  assert.equal(await text("#file-name"), "layer2.madi");
});

test("the graph has each routine in its language, to the right of its caller", async () => {
  await inspect(MIXED, "calls");
  const nodes = await browser.evaluate(`[...document.querySelectorAll(".node")].map((it) => it.firstChild.textContent + " " + it.dataset.language)`);
  assert.deepEqual(nodes, ["MAIN GOM", "LAYER1 FORTRAN", "LAYER2 MAD/I", "LAYER3 PL360", "LAYER4 BAL"]);
  assert.equal((await boxes("#edges g")).length, 4);
  (await boxes(".node")).reduce((caller, callee) => (assert.ok(caller.right < callee.left), callee));
});

test("storage shows a common area with its variables, and overlays side by side", async () => {
  const unit = (/** @type {string} */ heading) => `      ${heading}\n      COMMON /SHARED/ GRID(3,4), N\n      N = 1\n      END\n`;
  const files = { "main.f": unit("INTEGER N"), "a.f": unit("SUBROUTINE FIRST"), "b.f": unit("SUBROUTINE SECOND"), one: "$      LINK    ONE\n", two: "$      LINK    TWO,ONE\n" };
  Object.entries(files).forEach(([name, contents]) => writeFileSync(join(work, name), contents));
  await inspect(["main.f", "one", "a.f", "two", "b.f"], "storage");
  const [first, second] = (await boxes(".block")).slice(-2);
  assert.ok(first.top === second.top && first.right < second.left);
  await browser.press("End", "ArrowUp", "ArrowUp");
  assert.match(await text("#area"), /^SHAREDcommon area.*13 words.*GRIDarray \(1:3, 1:4\)/);
});

test("a run colours the lines, and an abnormal end is reported", async () => {
  await inspect(["--run", "divide.jov"], "divide.jov:7", 70);
  const warmth = await browser.evaluate(`[...document.querySelectorAll("#source .row")].map((it) => it.style.getPropertyValue("--warmth") > 0)`);
  assert.deepEqual([warmth[2], warmth[6], warmth[15]], [false, true, false]);
  await browser.press("4");
  assert.match(await text("#profile pre"), /divide check.*PART \(JOVIAL\) at divide.jov:7/s);
});

test("the user's text stays text", async () => {
  const hostile = `</script><script>window.ran = 1</script><!-- <img src=x onerror="window.ran = 1"> &lt; /* scripts */`;
  const name = "<img src=x onerror=window.ran=1>.f";
  writeFileSync(join(work, name), `C ${hostile}\n      PRINT, '</script><b>'\n      END\n`);
  await inspect(["--run", name]);
  assert.ok((await text("#source .row")).includes(hostile));
  assert.ok((await text("#assembly .row")).includes("'</script><b>'"));
  assert.equal(await text("h1"), name);
  await browser.press("2", "3", "4");
  assert.deepEqual(await browser.evaluate("[window.ran ?? 0, document.images.length, document.scripts.length]"), [0, 0, 2]);
});

test("text has enough contrast in light and dark, and t overrules the system", async () => {
  const contrasts = `[...document.querySelectorAll(".row span, h1, h2, #facts, #detail span")].filter((it) => it.textContent).map((element) => {
    const light = (colour) => {
      const parts = colour.match(/[\\d.]+/g).map((part) => part / (colour.startsWith("rgb") ? 255 : 1));
      return [0.2126, 0.7152, 0.0722].reduce((sum, weight, at) => sum + weight * ((parts[at] + 0.055) / 1.055) ** 2.4, 0.05);
    };
    let back = element;
    while (/^rgba.*, 0\\)|\\/ 0\\)/.test(getComputedStyle(back).backgroundColor)) back = back.parentElement;
    return light(getComputedStyle(element).color) / light(getComputedStyle(back).backgroundColor);
  })`;
  await inspect(["divide.f"], "divide.f:15");
  for (const scheme of /** @type {const} */ (["dark", "light"])) {
    await browser.prefer(scheme);
    const ratios = await browser.evaluate(contrasts);
    const least = scheme === "dark" ? Math.min(...ratios) : 1 / Math.max(...ratios);
    assert.ok(ratios.length > 100 && least >= 4.5, `${scheme}: ${least} among ${ratios.length}`);
  }
  await browser.press("t");
  assert.ok(Math.min(...(await browser.evaluate(contrasts))) > 1);
});

test("ten thousand lines open with only those in sight, and the last can be reached", async (context) => {
  const body = Array.from({ length: 98 }, (_, line) => `      X = A(${line + 1}) * X + Y / ${line + 2}.0\n`).slice(1).join("");
  const units = Array.from({ length: 100 }, (_, unit) => `      SUBROUTINE S${unit}(A, X, Y)\n      REAL A(100)\n${body}      END\n`);
  writeFileSync(join(work, "large.f"), `      STOP\n      END\n${units.join("")}`);
  await inspect(["--target", "s370", "large.f"]);
  context.diagnostic(`drawn ${Math.round(await browser.evaluate("performance.now()"))} ms after it was asked for`);
  if (screenshots) cpSync(join(work, "page.html"), join(screenshots, "large.html"));
  assert.ok((await browser.evaluate("document.querySelectorAll('*').length")) < 2000);
  await browser.press("End", "ArrowUp");
  assert.match(await text("#source .current"), /^10001 +X = A\(98\)/);
  assert.match(await text("#assembly .lit"), /^\*10001\|/);
});

test("every view opens for the examples", async () => {
  const rivers = readdirSync(join(root, "examples/madi/rivers")).filter((name) => /\.(madi|f|gom|pl360|bal)$/.test(name));
  for (const [name, words] of Object.entries({ rivers, overlays: ["overlays.gmap"] })) {
    await inspect(["--run", ...words]);
    for (const scheme of /** @type {const} */ (["light", "dark"])) {
      await browser.prefer(scheme);
      for (const [key, part] of Object.entries({ 2: ".block", 3: ".node", 4: ".bar", 1: "#object .row" })) {
        await browser.press(key);
        assert.ok((await boxes(part)).filter((box) => box.width > 0).length > 1, `${name}: ${part}`);
        if (screenshots) await browser.screenshot(join(screenshots, `${name}-${key}-${scheme}.png`));
      }
    }
  }
});
