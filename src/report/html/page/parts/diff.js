// A mutant as the lines before and after.

import { count, html } from "../dom.js";
import { linesOf, offsetOf } from "../run.js";

/** @param {Mutant} mutant @param {number} [most] lines of each side; the middle of a longer one is folded */
export function diffOf(mutant, most = 9) {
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
    if (rows.length <= most) return rows;
    const [head, tail] = [Math.ceil((most - 1) / 2), Math.floor((most - 1) / 2)];
    const gap = `⋯ ${count(rows.length - head - tail, "more line")}`;
    return [rows.slice(0, head), html("div", { class: `${tag} muted` }, gap), rows.slice(-tail)];
  };
  return html(
    "div",
    { class: `diff ${lines.length > 2 ? "long" : ""}` },
    side("del", text.slice(from, to)),
    side("ins", mutant.replacement),
  );
}
