// The scores in plain words, the tests to write, and the tree.

import { count, figure, fill, html, percent, prose, sentence } from "../dom.js";
import { diffOf } from "../parts/diff.js";
import { badge, mutantList, shape, tallyBar } from "../parts/widgets.js";
import { link, mutantLink } from "../route.js";
import { ALL_STATUSES, RANKED, STATUSES, placeOf, run } from "../run.js";
import { scoreTree } from "./tree.js";

/** @returns {View} */
export function overviewView() {
  const tree = scoreTree();
  const page = html(
    "div",
    { class: "page" },
    headline(),
    run.caveats.map((caveat) => html("p", { class: "caveat" }, prose(sentence(caveat)))),
    testsToWrite(),
    run.analysis && run.tally.killed > 0 && figures(run.analysis),
    run.mutants.length > 0 && tree.element,
  );
  return { element: html("div", { class: "scroller" }, page), update: tree.update };
}

function headline() {
  const { killed, survived, unreached } = run.tally;
  const scored = killed + survived + unreached;
  const words =
    scored === 0
      ? "No mutant was tested."
      : `The tests notice ${figure(killed)} of ${count(scored, "small change")} to the code.`;
  const byLimit = run.killed_by_limit > 0 && ` (${figure(run.killed_by_limit)} only by a limit)`;
  /** @param {Status} status */
  const entry = (status) =>
    html(
      "a",
      { href: link("mutants", { status }), "data-status": status },
      html("span", {}, shape(status), " ", html("b", {}, run.tally[status]), ` ${status}`),
      html("small", {}, STATUSES[status].meaning, status === "killed" && byLimit),
    );
  /** @type {Status[]} */
  const order = ["killed", ...ALL_STATUSES.filter((status) => status !== "killed")];
  return html(
    "section",
    { class: "headline card" },
    html("div", { class: "score" }, html("b", {}, percent(run.score)), "mutation score"),
    html(
      "div",
      {},
      html("h1", {}, words),
      tallyBar(run.tally),
      html("div", { class: "legend" }, order.filter((status) => run.tally[status] > 0).map(entry)),
    ),
  );
}

/** @param {Analysis} analysis */
function figures(analysis) {
  /** @param {string} href @param {string} value @param {string} name @param {string} meaning */
  const card = (href, value, name, meaning) =>
    html(
      "a",
      { class: "figure card", href },
      html("b", {}, value),
      name,
      html("small", {}, meaning),
    );
  return html(
    "section",
    { class: "figures" },
    card(
      link("mutants", { minimal: 1 }),
      percent(analysis.minimal_score),
      "minimal-set score",
      `Counting only the ${count(analysis.minimal_mutants.length, "kill")} that imply all the others. A lower bound: some survivors cannot be killed.`,
    ),
    card(
      link("matrix"),
      percent(analysis.distinguishing_score),
      "told apart",
      `The tests sort the original and its mutants into ${count(analysis.positions, "group")}. The more groups, the better a failure points to its cause.`,
    ),
    !analysis.narrowed &&
      card(
        link("tests", { kind: "sufficient" }),
        `${figure(analysis.sufficient_tests.length)} of ${figure(run.tests.length)}`,
        "tests are enough",
        "Together they kill every mutant that the whole suite kills.",
      ),
  );
}

/** How many tests to write are shown at first, and on each request for more. */
const LEADING_GROUPS = 10;

function testsToWrite() {
  if (run.groups.length === 0) return null;
  const cards = html("div", { class: "suggestions" });
  const more = html("button", { class: "quiet more", click: extend });
  function extend() {
    const shown = cards.children.length;
    const next = run.groups.slice(shown, shown + LEADING_GROUPS);
    cards.append(...next.map((group, index) => groupCard(group, shown + index + 1)));
    const left = run.groups.length - cards.children.length;
    fill(more, `Show more (${figure(left)} left)`);
    more.hidden = left === 0;
  }
  extend();
  const all = link("mutants", { status: "survived,unreached" });
  return html(
    "section",
    {},
    html(
      "div",
      { class: "section-head" },
      html("h2", {}, "Tests to write"),
      html("span", { class: "muted" }, "The most valuable first"),
      html("a", { href: all }, `All ${count(RANKED.length, "survivor")} →`),
    ),
    cards,
    more,
  );
}

/** @param {Group} group @param {number} number */
function groupCard(group, number) {
  const mutant = run.mutants[group.mutants[0]];
  return html(
    "article",
    { class: "suggestion card" },
    html("h3", {}, `${number}. `, prose(sentence(group.missing))),
    html(
      "div",
      { class: "suggestion-head" },
      badge(mutant.status),
      html("a", { href: mutantLink(mutant) }, placeOf(mutant)),
    ),
    diffOf(mutant, 3) ?? html("p", {}, prose(mutant.description)),
    html("p", {}, prose(sentence(group.advice))),
    html(
      "details",
      {},
      html("summary", {}, `May kill ${count(group.mutants.length, "mutant")}`),
      mutantList(group.mutants),
    ),
  );
}
