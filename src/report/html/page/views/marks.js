// The marks of mutants in a line of source.

import { clip, html } from "../dom.js";
import { coloured } from "../parts/highlight.js";
import { linkWith } from "../route.js";
import { ALL_STATUSES, STATUSES, grouped, offsetOf } from "../run.js";

/** @import { Stretch } from "../parts/highlight.js" */

const MOST_HINTS = 3;

/** @param {Mutant} mutant */
export function choiceLink(mutant) {
  return linkWith({ mutant: mutant.id, file: null, line: null });
}

/** @param {Mutant} one @param {Mutant} other */
export function byUrgency(one, other) {
  return ALL_STATUSES.indexOf(one.status) - ALL_STATUSES.indexOf(other.status);
}

/**
 * A line's text, cut wherever a span starts or ends. Each piece stands for the narrowest span
 * over it. Only the chosen mutant is marked beyond its first line.
 * @param {number} number
 * @param {string} text
 * @param {Stretch[]} tokens
 * @param {Mutant[]} mutants those that start here, most urgent first
 * @param {Mutant | undefined} chosen
 */
export function marked(number, text, tokens, mutants, chosen) {
  /** @param {Mutant} mutant */
  const spanOf = (mutant) => ({
    mutant,
    from: mutant.start[0] === number ? offsetOf(text, mutant.start[1]) : text.search(/\S|$/),
    to: mutant.end[0] === number ? offsetOf(text, mutant.end[1]) : text.length,
  });
  const spans = mutants.map(spanOf).sort((a, b) => a.to - a.from - (b.to - b.from));
  const lit = chosen && chosen.start[0] <= number && number <= chosen.end[0] && spanOf(chosen);
  const ends = [...spans, ...(lit ? [lit] : [])].flatMap(({ from, to }) => [from, to]);
  const cuts = [...new Set([0, text.length, ...ends])].sort((a, b) => a - b);
  return cuts.slice(1).map((to, index) => {
    const from = cuts[index];
    const content = coloured(text, tokens, from, to);
    const over = spans.filter((span) => span.from <= from && to <= span.to).map((it) => it.mutant);
    const isLit = lit && lit.from <= from && to <= lit.to;
    const status = (isLit ? lit.mutant : over[0])?.status;
    if (!status) return content;
    // Clicking again moves on to the next mutant of the same text.
    const next = over[(over.findIndex((mutant) => mutant === chosen) + 1) % over.length];
    const click = () => {
      if (next && getSelection()?.isCollapsed) location.hash = choiceLink(next);
    };
    const title = over.map((mutant) => `${mutant.status}: ${mutant.description}`).join("\n");
    return html("mark", { class: `${status} ${isLit ? "chosen" : ""}`, title, click }, content);
  });
}

/**
 * Links after a line: what each survivor puts there, and a count of the rest.
 * @param {Mutant[]} mutants
 * @param {Mutant | undefined} chosen
 */
export function hints(mutants, chosen) {
  const spelt = mutants.filter((mutant) => mutant.status === "survived").slice(0, MOST_HINTS);
  const rest = grouped(
    mutants.filter((mutant) => !spelt.includes(mutant)),
    (mutant) => mutant.status,
  );
  /** @param {Mutant[]} group @param {string} text */
  const hint = (group, text) => {
    const [{ id, status, description }] = group;
    const label = group.length > 1 ? `${group.length} ${status}` : `${status}: ${description}`;
    return html("a", {
      class: `hint ${status}`,
      href: choiceLink(group[0]),
      title: label,
      "aria-label": label,
      "aria-current": chosen && group.includes(chosen),
      "data-key": id,
      // Drawn by the style sheet, so that copying the code does not copy it.
      "data-text": text,
    });
  };
  /** @param {Mutant} mutant */
  const change = ({ operator, replacement }) =>
    `${operator === "body" ? "body " : ""}${replacement ? `→ ${clip(replacement, 16)}` : "deleted"}`;
  /** @param {Status} status @param {number} number */
  const tally = (status, number) =>
    status === "survived" ? `+${number} more` : `${STATUSES[status].shape} ${number}`;
  return [
    spelt.map((mutant) => hint([mutant], change(mutant))),
    [...rest].map(([status, group]) => hint(group, tally(status, group.length))),
  ];
}
