// Opens reports of the runs in MBT_PROJECT, and asks the program at MBT what they should show.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./browser.js";

/** @import { BrowserContextOptions, Locator, Page } from "playwright-core" */

/**
 * @typedef {{line: number, column: number}} Place
 * @typedef {{package: string, target: string, name: string}} Test
 * @typedef {{id: string, operator: string, function: string | null, file: string, start: Place,
 *   end: Place, original: string, replacement: string, status: string, killed_by: number[],
 *   reached_by: number[] | null, why?: string}} Mutant
 */

const { MBT = "", MBT_PROJECT = "" } = process.env;
assert(MBT && MBT_PROJECT, "Run these with `cargo test --test cli html`");

/** @param {string[]} args */
const mbt = (...args) => execFileSync(MBT, args, { cwd: MBT_PROJECT, encoding: "utf8" });

/** @param {string[]} args */
export const json = (...args) => JSON.parse(mbt(...args, "--format", "json"));

/**
 * @type {{score: number, summary: Record<string, number>, tests: Test[], mutants: Mutant[],
 *   tests_to_write: {mutants: string[]}[]}}
 */
export const run = json("report", "run");

/** @param {Test} test */
export const qualified = (test) => `${test.package} ${test.target} ${test.name}`;

const browser = await launch();
after(() => browser.close());

/**
 * A test of a report. It also fails on any console error, dialog or request.
 * @param {string} name
 * @param {{run?: string, hash?: string} & BrowserContextOptions} options
 * @param {(page: Page) => Promise<void>} body
 */
export function pageTest(name, { run = "run", hash = "", ...options }, body) {
  test(name, async () => {
    const file = join(MBT_PROJECT, `${run}.html`);
    if (!existsSync(file)) mbt("report", run, "--format", "html", "--file", file);
    const address = pathToFileURL(file).href;
    const page = await browser.newPage({ viewport: { width: 1280, height: 1000 }, ...options });
    /** @type {string[]} */
    const faults = [];
    page.on("console", (message) => faults.push(`console: ${message.text()}`));
    page.on("pageerror", (error) => faults.push(`error: ${error.stack}`));
    page.on("dialog", (dialog) => (faults.push(`dialog: ${dialog.message()}`), dialog.dismiss()));
    page.on("request", (request) => {
      if (request.url().split("#")[0] !== address) faults.push(`request: ${request.url()}`);
    });
    try {
      await page.goto(address + hash);
      await body(page);
      assert.equal(await page.locator("img, body script:not(body > script)").count(), 0);
    } finally {
      await page.close();
      assert.deepEqual(faults, []);
    }
  });
}

/** Waits until the page has drawn what the last action asked for. @param {Page} page */
export async function settle(page) {
  await page.evaluate(async () => {
    await new Promise((done) => setTimeout(done));
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
  });
}

/** @param {Locator} control */
export async function click(control) {
  await control.click();
  await settle(control.page());
}

/** @param {Page} page @param {string} hash */
export async function visit(page, hash) {
  await page.evaluate((hash) => (location.hash = hash), hash);
  await settle(page);
}

/** What matches in the view that is shown. @param {Page} page @param {string} selector */
export function shown(page, selector) {
  return page.locator(`main > :not([hidden]) ${selector}`);
}

/** @param {Page} page @param {string} selector */
export function texts(page, selector) {
  return shown(page, selector).allTextContents();
}

/** @param {Page} page @param {string} selector @param {string} name */
export function attributes(page, selector, name) {
  return shown(page, selector).evaluateAll(
    (all, name) => all.map((it) => it.getAttribute(name)),
    name,
  );
}

/** @param {Page} page @param {string} selector @param {string} expected */
export async function assertShows(page, selector, expected) {
  const text = (await texts(page, selector)).join("\n");
  assert(text.includes(expected), `no ${JSON.stringify(expected)} in ${JSON.stringify(text)}`);
}
