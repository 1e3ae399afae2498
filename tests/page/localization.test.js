// The ranking of a run of `localize`.

import assert from "node:assert/strict";
import { assertShows, attributes, click, json, pageTest, shown, texts } from "./session.js";

/** @typedef {{file: string, line: number, score: number, rank: number, evidence: string[]}} Entry */

pageTest("each method's ranking is that of the JSON", { run: "faulty" }, async (page) => {
  for (const method of ["ochiai", "muse", "op2", "combined"]) {
    await click(page.getByRole("button", { name: method }));
    /** @type {Entry[]} */
    const ranking = json("localize", "faulty", "--method", method).ranking.slice(0, 10);
    const places = ranking.map(({ file, line }) => `${file}:${line}`);
    assert.deepEqual(await texts(page, ".suspect-entry > b"), places);
    const scores = ranking.map(({ score }) => score.toFixed(3));
    assert.deepEqual(await texts(page, ".suspect-entry > small"), scores);
    const ranks = (await texts(page, ".suspect-entry > .rank")).map((it) => it.replace("=", ""));
    assert.deepEqual(
      ranks.map(Number),
      ranking.map(({ rank }) => rank),
    );
    await assertShows(page, ".suspect-entry", ranking[0].evidence[0].replaceAll("`", "").slice(1));

    const shaded = await attributes(page, ".line[style*=heat]", "data-line");
    assert.deepEqual(shaded.sort(), ranking.map(({ line }) => String(line)).sort());
  }
  await click(shown(page, ".suspect-entry").last());
  const [place] = await texts(page, ".suspect-entry[aria-current] > b");
  assert.deepEqual(await attributes(page, ".line.current", "data-line"), [place.split(":")[1]]);
});

pageTest("the candidate fixes are those of the JSON", { run: "faulty" }, async (page) => {
  /** @type {{id: string}[]} */
  const fixes = json("localize", "faulty").fixes;
  assert.notEqual(fixes.length, 0);
  for (const more of await shown(page, ".part:has(.fix) .more:visible").all()) await click(more);
  const ids = fixes.map(({ id }) => id);
  assert.deepEqual(await attributes(page, ".fix[data-whole]", "data-id"), ids);
});
