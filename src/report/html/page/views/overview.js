// The scores in plain words, where to start, and the tree.

import { count, figure, html, percent, prose, sentence } from "../dom.js";
import { diffOf } from "../parts/diff.js";
import { badge, shape, tallyBar, whyText } from "../parts/widgets.js";
import { link, mutantLink } from "../route.js";
import { ALL_STATUSES, STATUSES, placeOf, run } from "../run.js";
import { scoreTree } from "./tree.js";

/** @returns {View} */
export function overviewView() {
  const tree = scoreTree();
  const page = html(
    "div",
    { class: "page" },
    headline(),
    run.caveats.map((caveat) => html("p", { class: "caveat" }, prose(sentence(caveat)))),
    run.analysis && run.tally.killed > 0 && figures(run.analysis),
    startHere(),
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

function startHere() {
  if (run.start_here.length === 0) return null;
  /** @param {number} index */
  const card = (index) => {
    const mutant = run.mutants[index];
    return html(
      "a",
      { class: "suggestion card", href: mutantLink(mutant) },
      html(
        "div",
        { class: "suggestion-head" },
        badge(mutant.status),
        html("code", {}, mutant.function),
        html("small", {}, placeOf(mutant)),
      ),
      diffOf(mutant, 3) ?? html("p", {}, prose(mutant.description)),
      html("p", {}, whyText(mutant)),
    );
  };
  const all = link("mutants", { status: "survived,unreached" });
  return html(
    "section",
    {},
    html(
      "div",
      { class: "section-head" },
      html("h2", {}, "Start here"),
      html("span", { class: "muted" }, "The misses most worth a test"),
      html("a", { href: all }, `All ${figure(run.ranked.length)} →`),
    ),
    html("div", { class: "suggestions" }, run.start_here.map(card)),
  );
}
