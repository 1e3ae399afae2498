// Search, and the filters by status and operator.

import { fill, html } from "../dom.js";
import { amend, currentRoute, go } from "../route.js";
import { ALL_STATUSES, STATUSES, run } from "../run.js";
import { picker } from "./widgets.js";

/** The parameters that filter mutants. They follow the reader from view to view. */
export const FILTER_PARAMS = ["q", "status", "operator"];

/** A search field bound to `q`. @param {string} label */
export function searchField(label) {
  const element = html("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    spellcheck: "false",
    // Starting a search is one step in the history; refining it is none.
    input: () => (currentRoute().params.has("q") ? amend : go)({ q: element.value }),
  });
  return {
    element,
    /** @param {URLSearchParams} params */
    update(params) {
      const text = params.get("q") ?? "";
      if (element.value !== text) element.value = text;
    },
  };
}

/** Tells whether a text holds every word of the search. @param {URLSearchParams} params */
export function searchOf(params) {
  const words = (params.get("q") ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  return (/** @type {() => string} */ text) => {
    if (words.length === 0) return true;
    const lowered = text().toLowerCase();
    return words.every((word) => lowered.includes(word));
  };
}

/** @param {URLSearchParams} params */
function chosenStatuses(params) {
  return (params.get("status") ?? "").split(",").filter(Boolean);
}

/** Tells whether a mutant passes the filters. @param {URLSearchParams} params */
export function filterOf(params) {
  const statuses = chosenStatuses(params);
  const operator = params.get("operator");
  const search = searchOf(params);
  return (/** @type {Mutant} */ mutant) =>
    (statuses.length === 0 || statuses.includes(mutant.status)) &&
    (!operator || mutant.operator === operator) &&
    search(() =>
      [mutant.id, run.files[mutant.file].path, mutant.function, mutant.description].join(" "),
    );
}

/** Changes whenever the filters do. @param {URLSearchParams} params */
export function filterKey(params) {
  return JSON.stringify(FILTER_PARAMS.map((name) => params.get(name)));
}

/** The controls of all three filters. */
export function filterBar() {
  const search = searchField("Search mutants");
  const chips = html("div", { class: "chips", role: "group", "aria-label": "Status" });
  const operators = picker("Operator", (operator) => go({ operator }));
  return {
    element: html("div", { class: "filters" }, search.element, chips, operators.element),
    /** @param {URLSearchParams} params @param {Tally} tally */
    update(params, tally = run.tally) {
      search.update(params);
      const chosen = chosenStatuses(params);
      const offered = ALL_STATUSES.filter((status) => tally[status] || chosen.includes(status));
      fill(
        chips,
        offered.map((status) => statusChip(status, tally[status], chosen)),
      );
      const names = run.operators.map(({ name }) => /** @type {[string, string]} */ ([name, name]));
      operators.show([["", "All operators"], ...names], params.get("operator") ?? "");
    },
  };
}

/** @param {Status} status @param {number} number @param {string[]} chosen */
function statusChip(status, number, chosen) {
  const isOn = chosen.includes(status);
  const toggled = isOn ? chosen.filter((other) => other !== status) : [...chosen, status];
  return html(
    "button",
    {
      class: `chip ${status}`,
      title: STATUSES[status].meaning,
      "aria-pressed": String(isOn),
      "data-key": `status ${status}`,
      click: () => go({ status: toggled.join(",") }),
    },
    html("span", { class: "shape", "aria-hidden": "true" }, STATUSES[status].shape),
    ` ${status} `,
    html("b", {}, number),
  );
}
