// A mutant as the lines before and after.

import { count, html } from "../dom.js";
import { linesOf, offsetOf } from "../run.js";

const MOST_DIFF_LINES = 9;

/** @param {Mutant} mutant */
export function diffOf(mutant) {
  const lines = linesOf(mutant.file).slice(mutant.start[0] - 1, mutant.end[0]);
  if (lines.length === 0) return null;
  const [text, last] = [lines.join("\n"), lines[lines.length - 1]];
  const from = offsetOf(lines[0], mutant.start[1]);
  const to = text.length - last.length + offsetOf(last, mutant.end[1]);
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  /** @param {"del" | "ins"} tag @param {string} changed */
  const side = (tag, changed) => {
    const pieces = changed.split(/\r?\n/);
    const rows = pieces.map((piece, index) => {
      const parts = [index === 0 ? text.slice(0, from) : "", piece];
      const after = index === pieces.length - 1 ? text.slice(to) : "";
      const leading = parts[0] ? 0 : 1;
      parts[leading] = parts[leading].replace(/^\s+/, (space) => space.slice(indent));
      return html("div", { class: tag }, parts[0], parts[1] && html(tag, {}, parts[1]), after);
    });
    if (rows.length <= MOST_DIFF_LINES) return rows;
    const gap = `⋯ ${count(rows.length - 6, "more line")}`;
    return [rows.slice(0, 4), html("div", { class: `${tag} muted` }, gap), rows.slice(-2)];
  };
  return html(
    "div",
    { class: "diff" },
    side("del", text.slice(from, to)),
    side("ins", mutant.replacement),
  );
}
