// The scores of packages, files and functions, or of operators.

import { fill, html, percent } from "../dom.js";
import { searchField, searchOf } from "../parts/filters.js";
import { sortButton, sortedBy, tallyBar } from "../parts/widgets.js";
import { currentRoute, go, link } from "../route.js";
import { run } from "../run.js";

/** @type {Record<string, (branch: Branch) => number | string>} */
const TREE_COLUMNS = {
  name: (branch) => branch.name,
  score: (branch) => branch.score ?? 101,
  killed: (branch) => branch.tally.killed,
  survived: (branch) => branch.tally.survived,
  unreached: (branch) => branch.tally.unreached,
};

/** A search for one letter must not lay out every function of a large workspace. */
const MOST_FOUND_ROWS = 400;

/** @returns {View} */
export function scoreTree() {
  const search = searchField("Search files and functions");
  const grouping = html("div", { class: "chips" });
  const table = html("table", { class: "tree" });
  const files = run.tree.flatMap((branch) => branch.children);
  const opened = new Set([...run.tree, ...(files.length === 1 ? files : [])]);

  /** @param {URLSearchParams} params */
  function update(params) {
    search.update(params);
    const sort = params.get("sort") ?? "-survived";
    const byOperator = params.get("by") === "operator";
    const matches = searchOf(params);
    const isSearching = Boolean(params.get("q")?.trim());

    /** @param {Branch[]} branches @param {string} path @param {number} depth @returns {HTMLElement[]} */
    const rows = (branches, path, depth) =>
      sortedBy(branches, sort, TREE_COLUMNS).flatMap((branch) => {
        const name = `${path} ${branch.name}`;
        const isFound = matches(() => name);
        const isOpen = isSearching || opened.has(branch);
        const below = isOpen ? rows(branch.children, name, depth + 1) : [];
        return isFound || below.length > 0 ? [row(branch, name, depth, isOpen), ...below] : [];
      });
    const found = rows(byOperator ? run.operators : run.tree, "", 0);
    const isCut = isSearching && found.length > MOST_FOUND_ROWS;

    /** @param {string} label @param {string | null} by */
    const choice = (label, by) => {
      const pressed = String(byOperator === (by !== null));
      const state = { "aria-pressed": pressed, "data-key": label, click: () => go({ by }) };
      return html("button", { class: "chip", ...state }, label);
    };
    fill(grouping, choice("By file", null), choice("By operator", "operator"));
    fill(
      table,
      html("thead", {}, heading(sort)),
      html("tbody", {}, isCut ? found.slice(0, MOST_FOUND_ROWS) : found),
      isCut && html("caption", {}, "More match: narrow the search."),
      found.length === 0 && html("caption", {}, "Nothing matches."),
    );
  }

  /** @param {Branch} branch @param {string} key @param {number} depth @param {boolean} isOpen */
  function row(branch, key, depth, isOpen) {
    const toggle = () => {
      if (!opened.delete(branch)) opened.add(branch);
      update(currentRoute().params);
      [...table.querySelectorAll("button")].find((button) => button.dataset.key === key)?.focus();
    };
    const state = { "aria-expanded": String(isOpen), "aria-label": branch.name, "data-key": key };
    const href = destination(branch);
    const { killed, survived, unreached } = branch.tally;
    return html(
      "tr",
      { class: branch.kind },
      html(
        "th",
        { scope: "row", style: `--depth: ${depth}` },
        branch.children.length > 0
          ? html("button", { class: "twisty", click: toggle, ...state })
          : html("span", { class: "twisty" }),
        href ? html("a", { href }, branch.name) : branch.name,
      ),
      html("td", { class: "wide" }, tallyBar(branch.tally)),
      html("td", {}, percent(branch.score)),
      [killed, survived, unreached].map((number) =>
        html("td", { class: !number && "zero" }, number),
      ),
    );
  }

  const head = html("h2", {}, "Where the tests are weak");
  return {
    element: html(
      "section",
      {},
      html("div", { class: "section-head" }, head, grouping, search.element),
      html("div", { class: "card table-frame" }, table),
    ),
    update,
  };
}

/** @param {string} sort */
function heading(sort) {
  return html(
    "tr",
    {},
    html("th", {}, sortButton("Name", "name", sort, "")),
    html("td", { class: "wide" }),
    html("th", {}, sortButton("Score", "score", sort, "")),
    html("th", {}, sortButton("Killed", "killed", sort)),
    html("th", {}, sortButton("Survived", "survived", sort)),
    html("th", {}, sortButton("Unreached", "unreached", sort)),
  );
}

/** @param {Branch} branch */
function destination({ kind, name, file, line }) {
  if (kind === "operator") return link("mutants", { operator: name });
  return file === undefined ? null : link("source", { file: run.files[file].path, line });
}
