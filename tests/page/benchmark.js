// Times a report in the browser: `node benchmark.js PAGE`. examples/bench_report.rs calls it.

import { pathToFileURL } from "node:url";
import { launch } from "./browser.js";

const FRAMES = 150;
const PIXELS_A_FRAME = 60;

const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
page.on("pageerror", (error) => {
  throw error;
});

await page.goto(pathToFileURL(process.argv[2]).href);
await page.locator("main h1").waitFor();
console.log(`  usable after ${Math.round(await afterPainting(null))} ms`);

for (const [view, scroller] of [
  ["source", ".code"],
  ["mutants", ".long-list"],
  ["tests", ".long-list"],
  ["matrix", ".matrix"],
  ["lattice", null],
]) {
  let line = `  ${view}: opens in ${Math.round(await afterPainting(view))} ms`;
  if (view === "matrix") await page.getByLabel("Zoom in").click({ clickCount: 3 });
  if (scroller) {
    const times = await frameTimes(scroller);
    const at = (/** @type {number} */ share) => times[Math.floor(share * FRAMES)].toFixed(1);
    line += `; a frame of scrolling takes ${at(0.5)} ms (median), ${at(0.95)} ms (95th percentile)`;
  }
  console.log(line);
}
await browser.close();

/** Milliseconds until a view is painted; for null, since the page began to load. @param {string | null} view */
function afterPainting(view) {
  return page.evaluate(async (view) => {
    const began = view ? performance.now() : 0;
    if (view) {
      location.hash = view;
      await new Promise((done) => addEventListener("hashchange", done, { once: true }));
    }
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now() - began;
  }, view);
}

/** Scrolls down and up, and gives the times between frames, ascending. @param {string} selector */
function frameTimes(selector) {
  return page.locator(`${selector}:visible`).evaluate(
    async (element, [frames, pixels]) => {
      const times = [];
      let [last, step] = [await new Promise(requestAnimationFrame), pixels];
      while (times.length < frames) {
        const before = element.scrollTop;
        element.scrollTop += step;
        if (element.scrollTop === before) step = -step;
        const now = await new Promise(requestAnimationFrame);
        times.push(now - last);
        last = now;
      }
      return times.sort((a, b) => a - b);
    },
    [FRAMES, PIXELS_A_FRAME],
  );
}
