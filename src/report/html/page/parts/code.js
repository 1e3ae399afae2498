// A source file. Its lines are plain text, which the browser can search, until they come near.

import { fill, html } from "../dom.js";
import { linesOf } from "../run.js";
import { tokensOf } from "./highlight.js";
import { notice } from "./widgets.js";

/** @import { Stretch } from "./highlight.js" */
/** @typedef {(number: number, text: string, tokens: Stretch[]) => HTMLElement} LineRenderer */

const CHUNK_LINES = 40;

export function codeView() {
  const element = html("div", { class: "code", tabindex: 0, role: "region", "aria-label": "Code" });
  let file = -1;
  /** @type {Stretch[][]} */
  let tokens = [];
  /** @type {LineRenderer} */
  let renderLine = () => html("div");
  /** The chunks that `renderLine` has drawn. @type {Set<Element>} */
  const fresh = new Set();
  /** @type {Set<Element>} */
  const near = new Set();
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        if (isIntersecting) near.add(target);
        else near.delete(target);
      }
      near.forEach(draw);
    },
    { root: element, rootMargin: "600px 0px" },
  );

  /** @param {Element} chunk */
  function draw(chunk) {
    if (fresh.has(chunk) || chunk.parentNode !== element) return;
    fresh.add(chunk);
    const first = Number(chunk.getAttribute("data-first"));
    const lines = linesOf(file).slice(first, first + CHUNK_LINES);
    chunk.className = "chunk";
    fill(
      chunk,
      lines.map((text, index) => renderLine(first + index + 1, text, tokens[first + index])),
    );
  }

  /** @param {number} chosen */
  function load(chosen) {
    file = chosen;
    const lines = linesOf(file);
    tokens = tokensOf(lines);
    watcher.disconnect();
    near.clear();
    fill(element, lines.length === 0 && notice("No source", "The run does not hold this file."));
    for (let first = 0; first < lines.length; first += CHUNK_LINES) {
      const text = lines.slice(first, first + CHUNK_LINES).join("\n");
      const chunk = html("div", { class: "chunk plain", "data-first": first }, text);
      element.append(chunk);
      watcher.observe(chunk);
    }
    element.scrollTop = 0;
    for (const chunk of [...element.querySelectorAll(".chunk")].slice(0, 2)) near.add(chunk);
  }

  return {
    element,
    /** @param {number} chosen @param {LineRenderer} renderer */
    show(chosen, renderer) {
      if (chosen !== file) load(chosen);
      renderLine = renderer;
      fresh.clear();
      near.forEach(draw);
    },
    /** Scrolls to a line, unless it is in sight. @param {number} line */
    reveal(line) {
      if (line < 1) return;
      const chunks = element.querySelectorAll(".chunk");
      const index = Math.floor((line - 1) / CHUNK_LINES);
      for (const chunk of [chunks[index - 1], chunks[index], chunks[index + 1]]) {
        if (chunk) draw(chunk);
      }
      const box = chunks[index]?.children[(line - 1) % CHUNK_LINES]?.getBoundingClientRect();
      const frame = element.getBoundingClientRect();
      if (box && (box.top < frame.top || box.bottom > frame.bottom)) {
        element.scrollTop += box.top - frame.top - frame.height / 3;
      }
    },
  };
}

/**
 * One line: its number, a margin for a sign, and its text.
 * @param {number} number
 * @param {import("../dom.js").Attributes} attributes
 * @param {Child} sign
 * @param {Child[]} text
 */
export function codeLine(number, attributes, sign, ...text) {
  return html(
    "div",
    { ...attributes, "data-line": number },
    html("span", { class: "line-number", "aria-hidden": "true" }, String(number)),
    html("span", { class: "sign" }, sign),
    html("span", { class: "text" }, text),
  );
}
