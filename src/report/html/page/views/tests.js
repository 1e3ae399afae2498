// What each test adds.

import { count, fill, html } from "../dom.js";
import { searchField, searchOf } from "../parts/filters.js";
import { longList } from "../parts/long-list.js";
import {
  behaviourText,
  mutantList,
  panelHead,
  part,
  shownOf,
  sortButton,
  sortedBy,
  testAnchor,
} from "../parts/widgets.js";
import { go, linkWith } from "../route.js";
import { killersOf, qualifiedName, run } from "../run.js";

const NARROWED = run.analysis?.narrowed;
const SUFFICIENT = new Set(NARROWED ? [] : run.analysis?.sufficient_tests);
const IDLE = new Set(run.analysis?.idle_tests);

/** @param {number} test */
const soleKills = (test) => run.analysis?.sole_kills[test] ?? [];
/** @param {number} test */
const redundantTo = (test) => run.analysis?.redundant_to[test] ?? null;

/** @type {Record<string, {label: string, meaning: string, holds: (test: number) => boolean}>} */
const TEST_KINDS = {
  sufficient: {
    label: "★ sufficient set",
    meaning: "Together these kill all that the suite kills, and none of them can be dropped.",
    holds: (test) => SUFFICIENT.has(test),
  },
  redundant: {
    label: "redundant",
    meaning:
      "Another test kills all that each of these kills. That holds for these mutants only: read a test before you delete it.",
    holds: (test) => redundantTo(test) !== null,
  },
  idle: {
    label: "kills nothing",
    meaning: "These kill none of these mutants. They may check something that is not mutated.",
    holds: (test) => IDLE.has(test),
  },
  failing: {
    label: "failing",
    meaning: "These fail on the code as it is.",
    holds: (test) => run.tests[test].failure !== null && !run.tests[test].flaky,
  },
  flaky: {
    label: "flaky",
    meaning: "These both passed and failed on the code as it is, so their kills do not count.",
    holds: (test) => run.tests[test].flaky,
  },
};

/** @type {Record<string, (test: number) => number | string>} */
const TEST_COLUMNS = {
  name: (test) => run.tests[test].name,
  kills: (test) => run.tests[test].kills,
  alone: (test) => soleKills(test).length,
  time: (test) => run.tests[test].micros,
};

/** @returns {View} */
export function testsView() {
  const all = [...run.tests.keys()];
  const mostKills = run.tests.reduce((most, test) => Math.max(most, test.kills), 1);
  let chosen = -1;
  const search = searchField("Search tests");
  const chips = html("div", { class: "chips" });
  const total = html("span", { class: "muted end", role: "status" });
  const meaning = html("p", { class: "explanation" });
  const head = html("div", { class: "row test-row column-heads" });
  const panel = html("aside", { class: "panel", "aria-label": "Test" });
  const list = longList(52, (/** @type {number} */ test) => testRow(test, chosen, mostKills));

  /** @param {URLSearchParams} params */
  function update(params) {
    const name = params.get("test");
    chosen = run.tests.findIndex((test) => qualifiedName(test) === name);
    const kind = Object.entries(TEST_KINDS).find(([key]) => key === params.get("kind"))?.[1];
    const sort = params.get("sort") ?? "-kills";
    const matches = searchOf(params);
    const shown = all.filter(
      (test) => (!kind || kind.holds(test)) && matches(() => qualifiedName(run.tests[test])),
    );
    search.update(params);
    fill(
      chips,
      Object.entries(TEST_KINDS).map(([key, each]) => {
        const number = all.filter(each.holds).length;
        const click = () => go({ kind: each === kind ? null : key });
        const state = { "aria-pressed": String(each === kind), "data-key": key, click };
        const text = [`${each.label} `, html("b", {}, number)];
        return number > 0 && html("button", { class: "chip", ...state }, text);
      }),
    );
    fill(total, shownOf(shown.length, all.length, "test"));
    const lacking =
      "This run does not hold the whole matrix, so a test may kill more than is shown.";
    fill(meaning, kind?.meaning ?? (run.analysis ? NARROWED && `Note: ${NARROWED}.` : lacking));
    fill(
      head,
      sortButton("Test", "name", sort, ""),
      html("span", { class: "wide" }),
      sortButton("Kills", "kills", sort),
      sortButton("Alone", "alone", sort),
      html("span", { class: "wide" }, sortButton("Time", "time", sort)),
    );
    panel.hidden = chosen < 0;
    fill(panel, chosen >= 0 && testDetails(chosen));
    list.show(sortedBy(shown, sort, TEST_COLUMNS), chosen);
  }

  const element = html(
    "div",
    { class: "screen" },
    html("div", { class: "toolbar" }, search.element, chips, total),
    meaning,
    html("div", { class: "split" }, html("div", { class: "screen" }, head, list.element), panel),
  );
  return { element, update };
}

/** @param {number} index */
function kindTags(index) {
  return Object.values(TEST_KINDS)
    .filter((kind) => kind.holds(index))
    .map((kind) => html("span", { class: "tag" }, kind.label));
}

/** @param {number} index @param {number} chosen @param {number} mostKills */
function testRow(index, chosen, mostKills) {
  const test = run.tests[index];
  const [name, other, alone] = [qualifiedName(test), redundantTo(index), soleKills(index).length];
  const state = { href: linkWith({ test: name }), "aria-current": index === chosen };
  return html(
    "a",
    { class: "row test-row", "data-key": name, ...state },
    html(
      "span",
      { class: "two-lines" },
      html("span", { class: "test-name" }, test.name),
      html(
        "small",
        {},
        `${test.package} ${test.target} `,
        kindTags(index),
        other !== null && ` given ${run.tests[other].name}`,
      ),
    ),
    html(
      "span",
      { class: "bar bare wide" },
      test.kills > 0 &&
        html("span", { class: "killed", style: `width: ${(100 * test.kills) / mostKills}%` }),
    ),
    html("span", { class: !test.kills && "zero" }, test.kills),
    html("span", { class: !alone && "zero" }, run.analysis ? alone : "–"),
    html("span", { class: "muted wide" }, duration(test.micros)),
  );
}

/** @param {number} micros */
function duration(micros) {
  return micros < 1e6 ? `${(micros / 1e3).toFixed(1)} ms` : `${(micros / 1e6).toFixed(1)} s`;
}

/** @param {number} index @returns {Child} */
function testDetails(index) {
  const test = run.tests[index];
  const [other, alone] = [redundantTo(index), soleKills(index)];
  const kills = [...run.mutants.keys()].filter((at) => killersOf(run.mutants[at]).includes(index));
  return [
    panelHead("test", kindTags(index)),
    html("h2", { class: "test-name" }, test.name),
    html("p", { class: "muted" }, `${test.package} ${test.target}, ${duration(test.micros)}`),
    test.failure && part(`It ${test.failure.outcome} as the code is`, behaviourText(test.failure)),
    other !== null &&
      html(
        "div",
        { class: "verdict" },
        html("b", {}, testAnchor(other), " kills all that this test kills."),
        html("p", {}, "That holds for these mutants only: read the test before you delete it."),
      ),
    alone.length > 0 && part(`It alone kills ${count(alone.length, "mutant")}`, mutantList(alone)),
    part(`It kills ${count(kills.length, "mutant")}`, mutantList(kills)),
  ];
}
