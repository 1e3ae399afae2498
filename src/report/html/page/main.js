// The frame of the page: its tabs, its theme, and which view the address asks for.

import { fill, html, isShortcut } from "./dom.js";
import { FILTER_PARAMS } from "./parts/filters.js";
import { currentRoute, link } from "./route.js";
import { run } from "./run.js";
import { latticeView } from "./views/lattice.js";
import { localizationView } from "./views/localization.js";
import { matrixView } from "./views/matrix.js";
import { mutantsView } from "./views/mutants.js";
import { overviewView } from "./views/overview.js";
import { sourceView } from "./views/source.js";
import { testsView } from "./views/tests.js";

/** @typedef {{name: string, build: () => View, hasFilters?: boolean, view?: View}} Tab */

const { localization } = run;
/** @type {Tab[]} */
const TABS = [
  localization
    ? { name: "Localization", build: () => localizationView(localization) }
    : { name: "Overview", build: overviewView },
  { name: "Source", build: sourceView, hasFilters: true },
  { name: "Mutants", build: mutantsView, hasFilters: true },
  { name: "Tests", build: testsView },
  { name: "Matrix", build: matrixView, hasFilters: true },
  ...(localization ? [] : [{ name: "Lattice", build: latticeView }]),
];

const tabBar = html("nav", { "aria-label": "Views" });
const stage = html("main");
const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function showRoute() {
  const { view, params } = currentRoute();
  const tab = TABS.find(({ name }) => name.toLowerCase() === view) ?? TABS[0];
  const focused = document.activeElement;
  document.title = `${run.title}: ${tab.name} · cargo mbt`;

  const filters = Object.fromEntries(FILTER_PARAMS.map((name) => [name, params.get(name)]));
  fill(
    tabBar,
    TABS.map((each) => {
      const href = link(each.name.toLowerCase(), tab.hasFilters && each.hasFilters ? filters : {});
      const state = { "aria-current": each === tab && "page", "data-key": `tab ${each.name}` };
      return html("a", { href, ...state }, each.name);
    }),
  );
  if (!tab.view) {
    tab.view = tab.build();
    stage.append(tab.view.element);
  }
  // Views are kept, so that Back finds each scrolled as it was left.
  for (const each of TABS) each.view?.element.toggleAttribute("hidden", each !== tab);
  tab.view.update(params);

  // A control that was drawn anew keeps the keyboard's focus.
  const key = focused?.getAttribute("data-key");
  if (key && !focused?.isConnected) {
    const heirs = document.querySelectorAll(`[data-key="${CSS.escape(key)}"]`);
    const heir = /** @type {HTMLElement[]} */ ([...heirs]).find((it) => it.checkVisibility());
    heir?.focus({ preventScroll: true });
  }
}

function switchTheme() {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : prefersDark.matches;
  style.colorScheme = isDark ? "light" : "dark";
  showRoute();
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  if (!isShortcut(event)) return;
  /** @param {string} selector */
  const visible = (selector) =>
    /** @type {HTMLElement[]} */ ([...stage.querySelectorAll(selector)]).find((element) =>
      element.checkVisibility(),
    );
  if (event.key === "Escape") visible(".close")?.click();
  if (event.key === "/") {
    event.preventDefault();
    visible("input[type=search]")?.focus();
  }
}

document.body.append(
  html(
    "header",
    {},
    html(
      "div",
      { class: "brand", title: `cargo-mbt ${run.tool_version}` },
      html("b", {}, run.title),
      html("span", { class: "muted" }, "cargo mbt"),
    ),
    tabBar,
    html(
      "button",
      { class: "quiet theme", click: switchTheme, "aria-label": "Switch between light and dark" },
      "◐",
    ),
  ),
  stage,
);
addEventListener("hashchange", showRoute);
prefersDark.addEventListener("change", showRoute);
document.addEventListener("keydown", shortcut);
showRoute();
