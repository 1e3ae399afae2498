// The tests, the matrix and the lattice.

import assert from "node:assert/strict";
import {
  assertShows,
  attributes,
  click,
  json,
  pageTest,
  qualified,
  run,
  settle,
  shown,
  texts,
  visit,
} from "./session.js";

/**
 * @typedef {{tests: number[], norm: number, minimal: boolean, mutants: string[]}} Node
 * @typedef {{tests: string[], nodes: Node[], edges: {from: number, to: number, tests: number[]}[]}} Lattice
 */

pageTest("each test has its kills, and its part in the suite", { hash: "#tests" }, async (page) => {
  const analysis = json("analyze", "run");
  for (const [index, test] of run.tests.entries()) {
    const kills = run.mutants.filter((mutant) => mutant.killed_by.includes(index));
    const alone = kills.filter((mutant) => mutant.killed_by.length === 1);
    const row = shown(page, "a.row").filter({ has: page.getByText(test.name, { exact: true }) });
    const cells = await row.locator("> span").allTextContents();
    assert.deepEqual(cells.slice(2, 4), [String(kills.length), String(alone.length)]);
  }
  await click(page.getByRole("button", { name: "sufficient set" }));
  const listed = async () => (await attributes(page, "a.row", "data-key")).sort();
  assert.deepEqual(await listed(), analysis.minimal_tests.sort());
  await click(page.getByRole("button", { name: "kills nothing" }));
  assert.deepEqual(await listed(), analysis.idle_tests.sort());
  assert.notEqual(analysis.redundant_tests.length, 0);
  for (const { test, covered_by } of analysis.redundant_tests) {
    await visit(page, `tests?test=${encodeURIComponent(test)}`);
    const other = run.tests.find((each) => qualified(each) === covered_by);
    assert.deepEqual(await texts(page, ".verdict a"), [other?.name]);
  }
});

pageTest("the matrix paints every cell", { hash: "#matrix?order=source" }, async (page) => {
  const rows = run.mutants.filter((mutant) => mutant.status === "killed" || mutant.why);
  await page.setViewportSize({ width: 1280, height: 24 * rows.length + 500 });
  await settle(page);
  // With this much room a cell takes 24 pixels, after margins of 300 and 150.
  const middle = (/** @type {number} */ row, /** @type {number} */ column) => ({
    x: 300 + 24 * column + 12,
    y: 150 + 24 * row + 12,
  });
  const points = rows.flatMap((_, row) => run.tests.map((_, column) => middle(row, column)));
  const painted = await shown(page, "canvas").evaluate((canvas, points) => {
    const { data, width } = /** @type {CanvasRenderingContext2D} */ (
      /** @type {HTMLCanvasElement} */ (canvas).getContext("2d")
    ).getImageData(0, 0, canvas.clientWidth, canvas.clientHeight);
    const key = [...document.querySelectorAll(".key i")].map(
      (it) => getComputedStyle(it).backgroundColor,
    );
    return points.map(({ x, y }) => {
      const at = 4 * (y * width + x);
      return key.indexOf(`rgb(${data.slice(at, at + 3).join(", ")})`);
    });
  }, points);
  const expected = rows.flatMap(({ killed_by, reached_by, status }) =>
    run.tests.map((_, test) => {
      if (killed_by.includes(test)) return 0;
      if (!reached_by?.includes(test)) return 3;
      return status === "killed" ? 1 : 2;
    }),
  );
  assert.deepEqual(painted, expected);

  const row = rows.findLastIndex((mutant) => mutant.status === "killed");
  const [test] = rows[row].killed_by;
  await shown(page, ".matrix").hover({ position: middle(row, test) });
  await assertShows(page, ".readout", `${run.tests[test].name} kills`);
  await shown(page, ".matrix").click({ position: middle(row, test) });
  await settle(page);
  await assertShows(page, ".panel", rows[row].id);
});

pageTest(
  "the matrix zooms in, and fits again",
  { hash: "#matrix", viewport: { width: 900, height: 500 } },
  async (page) => {
    const overflow = () =>
      shown(page, ".matrix").evaluate((it) => it.scrollHeight - it.clientHeight);
    assert.equal(await overflow(), 0);
    await click(page.getByLabel("Zoom in"));
    assert((await overflow()) > 0);
    await click(page.getByRole("button", { name: "Fit" }));
    assert.equal(await overflow(), 0);
  },
);

pageTest("the lattice is the engine's at every step", { hash: "#lattice" }, async (page) => {
  await page.getByLabel("File").selectOption("src/pages.rs");
  await settle(page);
  await page.getByLabel("Function").selectOption("pages");
  await settle(page);
  await page.getByLabel("Tests added").fill("0");
  await settle(page);
  const tests = run.tests.map((test) => test.name).filter((name) => name.startsWith("pages::"));
  /** @type {string[]} */
  const added = [];
  while (added.length < tests.length) {
    await click(page.getByLabel("Add a test"));
    added.push((await texts(page, ".explanation a"))[0]);
    const chosen = added.flatMap((name) => ["--test", name]);
    /** @type {Lattice} */
    const lattice = json("lattice", "run", "--function", "pages", "--occupied", ...chosen);
    const firsts = (/** @type {Node[]} */ nodes) => nodes.map((node) => node.mutants[0]).sort();
    const nodes = lattice.nodes.filter((node) => node.norm > 0);
    assert.deepEqual((await attributes(page, ".node", "data-key")).sort(), firsts(nodes));
    assert.deepEqual(
      (await attributes(page, ".node.minimal", "data-key")).sort(),
      firsts(nodes.filter((node) => node.minimal)),
    );
    const norms = new Set(nodes.map((node) => node.norm).sort());
    assert.deepEqual(
      (await texts(page, ".norm")).map((text) => parseInt(text)),
      [...norms],
    );
    const labels = lattice.edges
      .filter((edge) => lattice.nodes[edge.from].norm > 0)
      .map((edge) =>
        edge.tests
          .map((test) => lattice.tests[test].split(" ")[2])
          .sort()
          .join(),
      );
    const titles = (await texts(page, ".edge title")).map((it) =>
      it.split("\n").slice(1).sort().join(),
    );
    assert.deepEqual(titles.sort(), labels.sort());
  }
  assert.deepEqual(added.sort(), tests.sort());
  assert((await shown(page, ".edge-label").count()) > 0);
  await click(shown(page, ".node").last());
  await assertShows(page, ".panel", "Subsumed by");
});

pageTest("a first-kill run claims no lattice", { run: "first-kill" }, async (page) => {
  await assertShows(page, ".caveat", "First-kill run");
  assert.equal(await shown(page, ".figure").count(), 0);
  await click(page.getByRole("link", { name: "Lattice" }));
  await assertShows(page, "p", "without --first-kill");
});
