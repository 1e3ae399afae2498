// The overview, the source and the list of mutants.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import {
  assertShows,
  attributes,
  click,
  json,
  pageTest,
  run,
  settle,
  shown,
  texts,
  visit,
} from "./session.js";

/** @import { Mutant } from "./session.js" */

const SCORED = ["killed", "survived", "unreached"];

/** @param {Mutant[]} mutants */
const counts = (mutants) =>
  SCORED.map((status) => String(mutants.filter((mutant) => mutant.status === status).length));

pageTest("the overview has the scores of the JSON", {}, async (page) => {
  const analysis = json("analyze", "run");
  assert.deepEqual(await texts(page, ".score b"), [`${run.score.toFixed(1)}%`]);
  assert.deepEqual((await texts(page, ".legend b")).slice(0, 3), counts(run.mutants));
  assert.deepEqual(await texts(page, ".figure b"), [
    `${analysis.minimal_score.toFixed(1)}%`,
    `${analysis.distinguishing_adequacy.toFixed(1)}%`,
    `${analysis.minimal_tests.length} of ${run.tests.length}`,
  ]);
  const groups = run.tests_to_write.slice(0, 10);
  const promises = groups.map(({ mutants }) => mutants.length);
  const summaries = await texts(page, ".suggestion summary");
  assert.deepEqual(
    summaries.map((text) => Number(/\d+/.exec(text))),
    promises,
  );
  const first = run.mutants.find((mutant) => mutant.id === groups[0].mutants[0]);
  await click(shown(page, ".suggestion-head a").first());
  await assertShows(page, ".panel .badge", first?.status ?? "a status");
});

pageTest("the tree opens, sorts and counts", {}, async (page) => {
  await click(page.getByRole("button", { name: "src/lib.rs" }));
  await click(page.getByRole("button", { name: "Name" }));
  assert.deepEqual(await texts(page, ".function th"), ["greeting", "never_called", "width"]);
  await click(page.getByRole("button", { name: "Unreached" }));
  assert.equal((await texts(page, ".function th"))[0], "never_called");
  for (const row of await shown(page, "tr:is(.file, .function)").all()) {
    const name = await row.locator("a").textContent();
    const own = run.mutants.filter((mutant) => mutant.function === name || mutant.file === name);
    assert.deepEqual((await row.locator("td").allTextContents()).slice(2), counts(own));
  }
  await page.getByRole("searchbox").fill("pages");
  await settle(page);
  assert.deepEqual(await texts(page, "tbody a"), ["src/pages.rs", "pages"]);
});

pageTest("each mutant is marked at its span, with its verdict", {}, async (page) => {
  for (const mutant of run.mutants) {
    await visit(page, `source?mutant=${mutant.id}`);
    const squeezed = (/** @type {string[]} */ parts) => parts.join("").replace(/\s/g, "");
    assert.equal(squeezed(await texts(page, "mark.chosen")), squeezed([mutant.original]));
    assert.equal(squeezed(await texts(page, ".diff ins")), squeezed([mutant.replacement]));
    const panel = (await texts(page, ".panel"))[0];
    const why = mutant.why?.slice(1) ?? mutant.status;
    for (const part of [mutant.status, why, `cargo mbt mutate --mutant ${mutant.id}`]) {
      assert(panel.includes(part), `no "${part}" in "${panel}"`);
    }
    if (mutant.status !== "killed") continue;
    assert(panel.includes(`Killed by ${mutant.killed_by.length} test`));
    const names = mutant.killed_by.slice(0, 3).map((test) => run.tests[test].name);
    assert.deepEqual(await texts(page, ".panel .test-name"), names);
  }
});

pageTest(
  "a click on a mark says why it survived",
  { hash: "#source?file=src/lib.rs" },
  async (page) => {
    await click(shown(page, "mark").filter({ hasText: /^<$/ }).first());
    await assertShows(page, ".verdict", "but never with length == limit");
  },
);

for (const stored of ["run", "first-kill"]) {
  pageTest(`the source of ${stored} is the file's text`, { run: stored }, async (page) => {
    await visit(page, "source?file=src/lib.rs");
    const source = readFileSync("../../test-crates/markup_in_text/src/lib.rs", "utf8");
    assert.deepEqual(await texts(page, ".text"), source.trimEnd().split(/\r?\n/));
    await assertShows(page, ".comment", "nests */ and opens another kind: <!-- <script> */");
  });
}

pageTest("markup in names, messages and output is text", { hash: "#tests" }, async (page) => {
  await click(shown(page, "a.row").filter({ hasText: `onerror="alert('name')"> & 100% #1?` }));
  await assertShows(page, ".panel h2", "</script><img src=x");
  const killer = run.tests.findIndex((test) => test.name.endsWith("greets_nobody"));
  await visit(page, `source?mutant=${run.mutants.find((it) => it.killed_by.includes(killer))?.id}`);
  await assertShows(page, "pre", `</pre><img src=x onerror="alert('message')">`);
  await assertShows(page, "pre", `</script><img src=x onerror="alert('output')">`);
});

pageTest("filters narrow the list, and Back widens it", { hash: "#mutants" }, async (page) => {
  /** @param {(mutant: Mutant) => boolean} wanted */
  const assertLists = async (wanted) => {
    await settle(page);
    const ids = run.mutants.filter(wanted).map((mutant) => mutant.id);
    assert.notEqual(ids.length, 0);
    assert.deepEqual((await attributes(page, "a.row", "data-key")).sort(), ids.sort());
  };
  await page.getByLabel("Operator").selectOption("comparison");
  await assertLists((it) => it.operator === "comparison");
  await click(page.getByRole("button", { name: "killed" }));
  await assertLists((it) => it.operator === "comparison" && it.status === "killed");
  await page.getByRole("searchbox").pressSequentially("PAGES");
  await assertLists(
    (it) => it.operator === "comparison" && it.status === "killed" && it.function === "pages",
  );
  await page.goBack();
  await page.goBack();
  await assertLists((it) => it.operator === "comparison");
  await page.reload();
  await assertLists((it) => it.operator === "comparison");
});

pageTest("a long list scrolls to its last row", { hash: "#mutants" }, async (page) => {
  assert((await shown(page, "a.row").count()) < run.mutants.length);
  await shown(page, ".long-list").evaluate((list) => (list.scrollTop = list.scrollHeight));
  await settle(page);
  const last = run.mutants.findLast((mutant) => !mutant.why);
  assert.equal((await attributes(page, "a.row", "data-key")).at(-1), last?.id);
});
