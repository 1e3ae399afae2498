// Every mutant in one list, the misses most worth a test first.

import { count, fill, html, prose } from "../dom.js";
import { filterBar, filterOf } from "../parts/filters.js";
import { longList } from "../parts/long-list.js";
import { mutantDetails } from "../parts/mutant-panel.js";
import { shape, shownOf } from "../parts/widgets.js";
import { go, linkWith } from "../route.js";
import { RANKED, findMutant, isMissed, killersOf, placeOf, run } from "../run.js";

/** @returns {View} */
export function mutantsView() {
  const ordered = [
    ...RANKED.map((index) => run.mutants[index]),
    ...run.mutants.filter((mutant) => !isMissed(mutant)),
  ];
  const minimal = new Set(run.analysis?.minimal_mutants.map((index) => run.mutants[index]));
  /** @type {Mutant | undefined} */
  let chosen;
  let onlyMinimal = false;

  const filters = filterBar();
  const toggle = () => go({ minimal: onlyMinimal ? null : 1 });
  const minimalChip = html("button", { class: "chip", click: toggle }, "★ minimal ");
  minimalChip.append(html("b", {}, minimal.size));
  const total = html("span", { class: "muted end", role: "status" });
  const panel = html("aside", { class: "panel", "aria-label": "Mutant" });
  const list = longList(52, (/** @type {Mutant} */ mutant) =>
    html(
      "a",
      {
        class: "row mutant-row",
        href: linkWith({ mutant: mutant.id }),
        "aria-current": mutant === chosen,
        "data-key": mutant.id,
      },
      shape(mutant.status),
      html(
        "span",
        { class: "two-lines" },
        html("span", {}, prose(mutant.description)),
        html("small", {}, placeOf(mutant), mutant.function && ` in ${mutant.function}`),
      ),
      html("span", { class: "muted wide" }, outcomeOf(mutant)),
    ),
  );

  /** @param {URLSearchParams} params */
  function update(params) {
    chosen = findMutant(params.get("mutant"));
    onlyMinimal = params.has("minimal");
    const passes = filterOf(params);
    const shown = ordered.filter((it) => passes(it) && (!onlyMinimal || minimal.has(it)));
    filters.update(params);
    minimalChip.setAttribute("aria-pressed", String(onlyMinimal));
    fill(total, shownOf(shown.length, ordered.length, "mutant"));
    panel.hidden = !chosen;
    fill(panel, chosen && mutantDetails(chosen));
    list.show(shown, chosen);
  }

  const element = html(
    "div",
    { class: "screen" },
    html("div", { class: "toolbar" }, filters.element, minimal.size > 0 && minimalChip, total),
    html("div", { class: "split" }, list.element, panel),
  );
  return { element, update };
}

/** @param {Mutant} mutant */
function outcomeOf(mutant) {
  if (mutant.limit) return "killed only by a limit";
  if (mutant.status === "killed") return `killed by ${count(killersOf(mutant).length, "test")}`;
  return isMissed(mutant) ? mutant.why : mutant.status;
}
