// A file with each mutant marked at its span.

import { count, fill, html, isShortcut, prose } from "../dom.js";
import { codeLine, codeView } from "../parts/code.js";
import { filterBar, filterOf } from "../parts/filters.js";
import { mutantDetails } from "../parts/mutant-panel.js";
import { notice, pagedList, part, picker, shape } from "../parts/widgets.js";
import { go, linkWith } from "../route.js";
import { RANKED, findFile, findMutant, grouped, isMissed, run } from "../run.js";
import { byUrgency, choiceLink, hints, marked } from "./marks.js";

/** @returns {View} */
export function sourceView() {
  if (run.files.length === 0) {
    return { element: notice("No source", "This run has no mutants."), update() {} };
  }
  const byFile = grouped(run.mutants, (mutant) => mutant.file);
  const branches = new Map(run.tree.flatMap((top) => top.children).map((it) => [it.file, it]));
  const files = picker("File", (file) => go({ file, mutant: null, line: null }));
  const filters = filterBar();
  const code = codeView();
  const panel = html("aside", { class: "panel", "aria-label": "Mutant" });
  const element = html(
    "div",
    { class: "screen" },
    html(
      "div",
      { class: "toolbar" },
      files.element,
      filters.element,
      html(
        "div",
        { class: "chips end" },
        html("button", { click: () => step(-1), title: "Previous miss (p)" }, "↑ Previous"),
        html("button", { click: () => step(1), title: "Next miss (n)" }, "↓ Next"),
      ),
    ),
    html("div", { class: "split" }, code.element, panel),
  );
  /** @type {(direction: number) => void} */
  let step = () => {};
  let shownFile = -1;
  document.addEventListener("keydown", (event) => {
    const direction = { n: 1, p: -1 }[event.key];
    if (direction && element.checkVisibility() && isShortcut(event)) step(direction);
  });

  /** @param {URLSearchParams} params */
  function update(params) {
    const chosen = findMutant(params.get("mutant"));
    const named = findFile(params.get("file"));
    const file = chosen?.file ?? (named >= 0 ? named : (run.mutants[RANKED[0]]?.file ?? 0));
    const line = chosen?.start[0] ?? Number(params.get("line"));
    const passes = filterOf(params);
    const shown = (byFile.get(file) ?? []).filter((mutant) => mutant === chosen || passes(mutant));
    const byLine = grouped(shown, (mutant) => mutant.start[0]);

    files.show(
      run.files.map(({ path }, index) => [path, fileLabel(path, branches.get(index))]),
      run.files[file].path,
    );
    filters.update(params, branches.get(file)?.tally);
    panel.classList.toggle("idle", !chosen);
    panel.scrollTop = 0;
    const others = byLine.get(line)?.filter((mutant) => mutant !== chosen) ?? [];
    const neighbours =
      others.length > 0 && part("Also on this line", choices(others.sort(byUrgency), 4));
    fill(panel, chosen ? [mutantDetails(chosen), neighbours] : fileSummary(shown));
    // Closing the panel must not leave the file.
    const closed = linkWith({ mutant: null, file: run.files[file].path });
    panel.querySelector(".close")?.setAttribute("href", closed);

    code.show(file, (number, text, tokens) => {
      const mutants = (byLine.get(number) ?? []).toSorted(byUrgency);
      const worst = mutants[0]?.status;
      return codeLine(
        number,
        { class: `line ${worst ?? ""} ${number === line ? "current" : ""}` },
        worst && shape(worst),
        marked(number, text, tokens, mutants, chosen),
        hints(mutants, chosen),
      );
    });
    const firstMiss = file === shownFile ? 0 : shown.find(isMissed)?.start[0];
    code.reveal(line || firstMiss || 0);
    shownFile = file;

    step = (direction) => {
      const wanted = (/** @type {Mutant} */ it) => params.has("status") || isMissed(it);
      const stops = run.mutants.filter((it) => it === chosen || (passes(it) && wanted(it)));
      const ahead = stops.findIndex((it) => (it.file - file || it.start[0] - line) >= 0);
      const from = chosen ? stops.indexOf(chosen) : Math.max(ahead, 0) - (direction > 0 ? 1 : 0);
      const next = stops.at((from + direction) % stops.length);
      if (next) location.hash = choiceLink(next);
    };
  }
  return { element, update };
}

/** @param {string} path @param {Branch | undefined} branch */
function fileLabel(path, branch) {
  const missed = branch ? branch.tally.survived + branch.tally.unreached : 0;
  return missed ? `${path} (${missed} missed)` : path;
}

/** @param {Mutant[]} mutants @param {number} first */
function choices(mutants, first) {
  /** @param {Mutant} mutant */
  const entry = (mutant) =>
    html(
      "a",
      { class: "entry", href: choiceLink(mutant) },
      html("span", {}, shape(mutant.status), " ", prose(mutant.description)),
      html("small", {}, mutant.start.join(":")),
    );
  return pagedList(mutants, entry, first);
}

/** What the panel shows until a mutant is chosen. @param {Mutant[]} shown @returns {Child} */
function fileSummary(shown) {
  const missed = shown.filter(isMissed);
  const key = (/** @type {string} */ name) => html("kbd", {}, name);
  return [
    html("h2", {}, `${count(shown.length, "mutant")} shown, ${missed.length || "none"} missed`),
    html(
      "p",
      { class: "muted" },
      ["Choose underlined code to see what changed and what the tests did. "],
      [key("n"), " and ", key("p"), " step through the misses."],
    ),
    missed.length > 0 && part("Missed in this file", choices(missed, 30)),
  ];
}
