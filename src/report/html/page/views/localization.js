// Where the fault probably is: the ranking with its evidence, the shaded source, and fixes.

import { count, fill, html, prose, sentence } from "../dom.js";
import { codeLine, codeView } from "../parts/code.js";
import { diffOf } from "../parts/diff.js";
import { coloured } from "../parts/highlight.js";
import { behaviourText, pagedList, part, picker, testAnchor } from "../parts/widgets.js";
import { go, linkWith } from "../route.js";
import { findFile, linesOf, placeOf, run } from "../run.js";

/** Lines ranked further down show only their shade. */
const MOST_NUMBERED = 10;

/** @param {Localization} localization @returns {View} */
export function localizationView({ failing, causes, methods, fixes, evidence }) {
  const chips = html("div", { class: "chips", role: "group", "aria-label": "Method" });
  const files = picker("File", (file) => go({ file, line: null }));
  const about = html("p", { class: "explanation" });
  const code = codeView();
  const ranking = html("div", { class: "ranking" });
  const panel = html("aside", { class: "panel leading", "aria-label": "Ranking" });
  fill(panel, failingTests(failing, causes), candidateFixes(fixes), ranking);
  const paths = [...new Set(methods[0].ranking.map(({ file }) => run.files[file].path))].sort();

  /** @param {URLSearchParams} params */
  function update(params) {
    const method = methods.find(({ name }) => name === params.get("method")) ?? methods[0];
    const named = findFile(params.get("file"));
    const file = named >= 0 ? named : (method.ranking[0]?.file ?? -1);
    const inFile = method.ranking.filter((suspect) => suspect.file === file);
    const line = Number(params.get("line") ?? inFile[0]?.line);
    const chosen = inFile.find((suspect) => suspect.line === line);

    fill(
      chips,
      methods.map(({ name }) => {
        const click = () => go({ method: name, file: null, line: null });
        const state = { "aria-pressed": String(name === method.name), "data-key": name, click };
        return html("button", { class: "chip", ...state }, name);
      }),
    );
    const cure = `This run lacks cells that the method needs, so its ranking is rough: run \`cargo mbt localize --method ${method.name}\`.`;
    fill(about, sentence(method.about), !method.settled && html("b", {}, " ", prose(cure)));
    const first = Math.max(10, chosen ? method.ranking.indexOf(chosen) + 1 : 0);
    const entry = (/** @type {Suspect} */ it) => suspectEntry(it, it === chosen, evidence);
    const { scrollTop } = panel;
    fill(ranking, part("Most suspicious lines", pagedList(method.ranking, entry, first)));
    panel.scrollTop = scrollTop;
    if (params.has("line")) {
      ranking.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
    }
    if (file < 0) return;

    files.show(
      paths.map((path) => [path, path]),
      run.files[file].path,
    );
    const byLine = new Map(inFile.map((suspect) => [suspect.line, suspect]));
    code.show(file, (number, text, tokens) => {
      const suspect = byLine.get(number);
      const state = { class: `line suspect ${number === line ? "current" : ""}` };
      if (!suspect) return codeLine(number, state, null, coloured(text, tokens));
      const title = `Rank ${suspect.rank}, score ${scoreText(suspect.score)}`;
      const anchor = { href: suspectLink(suspect), title, "aria-label": title };
      const sign =
        suspect.rank <= MOST_NUMBERED
          ? html("a", { class: "rank", ...anchor }, rankText(suspect))
          : html("a", { class: "dot", tabindex: -1, ...anchor }, "·");
      const shaded = { ...state, style: `--heat: ${suspect.heat}` };
      return codeLine(number, shaded, sign, coloured(text, tokens));
    });
    if (line) code.reveal(line);
  }

  const element = html(
    "div",
    { class: "screen" },
    html("div", { class: "toolbar" }, chips, html("div", { class: "end" }, files.element)),
    about,
    html("div", { class: "split" }, panel, code.element),
  );
  return { element, update };
}

/** @param {{file: number, line: number}} place */
function suspectLink({ file, line }) {
  return linkWith({ file: run.files[file].path, line });
}

/** @param {Suspect} suspect */
function rankText({ rank, tied }) {
  return `${tied ? "=" : ""}${rank}`;
}

/** @param {number} score */
function scoreText(score) {
  return Math.abs(score) >= 1e9 ? "∞" : score.toFixed(3);
}

/** @param {Suspect} suspect @param {boolean} isChosen @param {string[]} evidence */
function suspectEntry(suspect, isChosen, evidence) {
  const place = `${run.files[suspect.file].path}:${suspect.line}`;
  const state = { href: suspectLink(suspect), "aria-current": isChosen, "data-key": place };
  return html(
    "a",
    { class: "suspect-entry", style: `--heat: ${suspect.heat}`, ...state },
    html("span", { class: "rank", title: suspect.tied && "A tie" }, rankText(suspect)),
    html("b", {}, place),
    html("small", { title: "Score" }, scoreText(suspect.score)),
    html("code", {}, linesOf(suspect.file)[suspect.line - 1]?.trim()),
    suspect.evidence.map((index) => html("p", {}, prose(sentence(evidence[index])))),
  );
}

/** @param {number[]} failing @param {number} causes */
function failingTests(failing, causes) {
  /** @param {number} test */
  const entry = (test) => {
    const { failure } = run.tests[test];
    return [testAnchor(test), failure && behaviourText(failure)];
  };
  const several = `They seem to have ${causes} separate causes. \`cargo mbt localize\` says how to rank one alone.`;
  return [
    html(
      "details",
      { class: "failures" },
      html("summary", {}, count(failing.length, "failing test")),
      pagedList(failing, entry, 5),
    ),
    causes > 1 && html("p", { class: "caveat" }, prose(several)),
  ];
}

/** @param {Fix[]} fixes */
function candidateFixes(fixes) {
  if (fixes.length === 0) return null;
  /** @param {Fix} fix */
  const entry = (fix) => {
    const mutant = run.mutants[fix.mutant];
    const href = suspectLink({ file: mutant.file, line: mutant.start[0] });
    return html(
      "div",
      { class: "fix", "data-id": mutant.id, "data-whole": fix.whole },
      html("a", { href }, placeOf(mutant)),
      [" ", html("span", { class: "tag" }, fix.whole ? "candidate fix" : "partial fix")],
      diffOf(mutant),
      html("p", { class: "muted" }, prose(sentence(fix.effect))),
    );
  };
  return part(
    "Changes that help",
    pagedList(fixes, entry, 2),
    html("p", { class: "muted" }, "Passing the tests is not being right: read a fix first."),
  );
}
