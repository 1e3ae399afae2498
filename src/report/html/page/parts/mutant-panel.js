// All that is known of one mutant.

import { count, html, prose, sentence } from "../dom.js";
import { link, mutantLink } from "../route.js";
import { STATUSES, isMissed, killersOf, placeOf, reachersOf, run } from "../run.js";
import { diffOf } from "./diff.js";
import {
  badge,
  behaviourText,
  command,
  pagedList,
  panelHead,
  part,
  testAnchor,
  whyText,
} from "./widgets.js";

/** @param {Mutant} mutant @param {Child} [extra] shown below the verdict @returns {Child} */
export function mutantDetails(mutant, extra) {
  const reachers = reachersOf(mutant) ?? [];
  const isMinimal = run.analysis?.minimal_mutants.some((index) => run.mutants[index] === mutant);
  const minimal = "In the minimal set: tests that kill these mutants kill all that the suite kills";
  return [
    panelHead(
      "mutant",
      badge(mutant.status),
      html("span", { class: "tag" }, mutant.operator),
      isMinimal && html("span", { class: "tag", title: minimal }, "★ minimal"),
      mutant.rebuilt && html("span", { class: "tag", title: "Built on its own" }, "rebuilt"),
    ),
    html("h2", {}, prose(mutant.description)),
    html(
      "p",
      { class: "muted" },
      html("a", { href: mutantLink(mutant) }, `${placeOf(mutant)}:${mutant.start[1]}`),
      mutant.function && [" in ", html("code", {}, mutant.function)],
    ),
    diffOf(mutant),
    verdictOf(mutant),
    extra,
    killers(mutant),
    isMissed(mutant) &&
      reachers.length > 0 &&
      part(`Reached by ${count(reachers.length, "test")}`, pagedList(reachers, testAnchor, 5)),
    run.rerun_arguments !== null &&
      part(
        "Run it again",
        command(`cargo mbt mutate --mutant ${mutant.id} ${run.rerun_arguments}`.trim()),
      ),
    elsewhere(mutant),
  ];
}

/** @param {Mutant} mutant */
function verdictOf(mutant) {
  if (mutant.limit) return html("p", { class: "caveat" }, prose(`Killed ${mutant.limit}.`));
  if (mutant.status === "killed") return null;
  const { why, advice, status } = mutant;
  return html(
    "div",
    { class: `verdict ${status}` },
    isMissed(mutant) && why
      ? [html("b", {}, whyText(mutant)), html("p", {}, advice)]
      : [html("b", {}, sentence(STATUSES[status].meaning)), why && html("pre", {}, why)],
  );
}

/** @param {Mutant} mutant */
function killers(mutant) {
  const tests = killersOf(mutant);
  if (tests.length === 0) return null;
  const presumed = { class: "tag", title: "Out of steps, and not tried against the clock" };
  /** @param {number} test @param {number} index */
  const killer = (test, index) => {
    const behaviour = run.behaviours[mutant.behaviours[index]];
    return [
      testAnchor(test),
      behaviour && html("span", { class: "muted" }, ` ${behaviour.outcome}`),
      mutant.unstable?.includes(test) && [" ", html("span", { class: "tag" }, "unstable")],
      mutant.presumed?.includes(test) && [" ", html("span", presumed, "presumed")],
      behaviour && behaviourText(behaviour),
    ];
  };
  const left = tests.length - mutant.behaviours.length;
  const shortened = `To keep this page small, the messages of the last ${count(left, "test")} are left out. \`cargo mbt show ${mutant.id}\` reads them from the run.`;
  return part(
    `Killed by ${count(tests.length, "test")}`,
    pagedList(tests, killer, 3),
    left > 0 && html("p", { class: "muted" }, prose(shortened)),
  );
}

/** @param {Mutant} mutant */
function elsewhere(mutant) {
  if (mutant.status !== "killed" || !run.analysis) return null;
  const scope = { file: run.files[mutant.file].path, function: mutant.function, node: mutant.id };
  return html(
    "p",
    { class: "links" },
    html("a", { href: link("matrix", { mutant: mutant.id }) }, "In the matrix"),
    html("a", { href: link("lattice", scope) }, "In the lattice"),
  );
}
