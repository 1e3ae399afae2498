// A list of any length, of which only the rows in sight exist.

import { fill, html } from "../dom.js";

/** Rows kept beyond each edge, so that Tab always has one to move to. */
const SPARE_ROWS = 8;

/**
 * @template Item
 * @param {number} rowHeight in pixels
 * @param {(item: Item) => HTMLElement} render
 */
export function longList(rowHeight, render) {
  const canvas = html("div", { class: "long-list-rows" });
  const element = html("div", { class: "long-list", scroll: draw }, canvas);
  /** @type {Item[]} */
  let items = [];
  /** @type {Map<number, HTMLElement>} */
  const rows = new Map();
  new ResizeObserver(draw).observe(element);

  function draw() {
    const first = Math.max(0, Math.floor(element.scrollTop / rowHeight) - SPARE_ROWS);
    const inSight = Math.ceil(element.clientHeight / rowHeight);
    const end = Math.min(items.length, first + inSight + 2 * SPARE_ROWS);
    for (const [index, row] of rows) {
      if (index < first || index >= end) {
        row.remove();
        rows.delete(index);
      }
    }
    // Rows that stay are not moved, so they keep the focus.
    for (let index = end - 1; index >= first; index--) {
      if (rows.has(index)) continue;
      const row = render(items[index]);
      row.style.top = `${index * rowHeight}px`;
      row.style.height = `${rowHeight}px`;
      canvas.insertBefore(row, rows.get(index + 1) ?? null);
      rows.set(index, row);
    }
  }

  return {
    element,
    /** @param {Item[]} shown @param {Item} [chosen] is scrolled into sight */
    show(shown, chosen) {
      const isSame = shown.length === items.length && shown.every((it, at) => it === items[at]);
      items = shown;
      canvas.style.height = `${items.length * rowHeight}px`;
      if (!isSame) element.scrollTop = 0;
      const top = chosen === undefined ? -1 : items.indexOf(chosen) * rowHeight;
      const below = top - element.scrollTop;
      if (top >= 0 && (below < 0 || below + rowHeight > element.clientHeight)) {
        element.scrollTop = top - element.clientHeight / 3;
      }
      rows.clear();
      fill(canvas, items.length === 0 && html("p", { class: "notice" }, "Nothing matches."));
      draw();
    },
  };
}
