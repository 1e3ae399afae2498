// The kill matrix as a heat map, with zoom, hover and a cursor for the keyboard.

import { clamp, count, fill, html, prose } from "../dom.js";
import { filterBar, filterKey, filterOf } from "../parts/filters.js";
import { mutantDetails } from "../parts/mutant-panel.js";
import { picker } from "../parts/widgets.js";
import { go } from "../route.js";
import { findMutant, isMissed, killersOf, placeOf, reachersOf, run } from "../run.js";
import { LABELLED_CELL, paintMatrix, paletteOf } from "./heat-map.js";

/** @import { Frame, Palette } from "./heat-map.js" */

const LARGEST_CELL = 24;
const AXES = /** @type {const} */ (["x", "y"]);
/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/** @returns {View} */
export function matrixView() {
  /** @type {Frame} */
  const frame = {
    rows: [],
    columns: [],
    columnOf: new Int32Array(run.tests.length),
    cell: { x: 1, y: 1 },
    margin: { x: 0, y: 0 },
    scroll: { x: 0, y: 0 },
    size: { x: 0, y: 0 },
    cursor: null,
    bands: new Map(),
  };
  /** The least size of a cell; at 0 the whole matrix fits. */
  let zoom = 0;
  let shownKey = "";
  let isPaintDue = false;
  /** @type {Palette} */
  let palette;

  const filters = filterBar();
  const orders = picker("Order", (order) => go({ order }));
  const canvas = html("canvas");
  const extent = html("div", { class: "extent" }, canvas);
  const readout = html("div", { class: "readout", role: "status" });
  const panel = html("aside", { class: "panel", "aria-label": "Mutant" });
  const viewport = html(
    "div",
    {
      class: "matrix",
      tabindex: 0,
      role: "application",
      "aria-label": "Kill matrix. Arrow keys move, Enter opens a mutant, plus and minus zoom.",
      scroll: repaint,
      pointermove: point,
      click: (/** @type {MouseEvent} */ event) => (point(event), open()),
      keydown: press,
      wheel,
    },
    extent,
  );
  new ResizeObserver(() => viewport.clientWidth > 0 && (measure(), repaint())).observe(viewport);

  /** Sizes the cells and margins for the zoom. */
  function measure() {
    const { size, margin, cell } = frame;
    Object.assign(size, { x: viewport.clientWidth, y: viewport.clientHeight });
    const number = { x: frame.columns.length || 1, y: frame.rows.length || 1 };
    const labelRoom = { x: size.x < 600 ? 130 : 300, y: 150 };
    for (const [axis, other] of [AXES, AXES.toReversed()]) {
      const fitted = (size[axis] - labelRoom[axis]) / number[axis];
      margin[other] = Math.max(fitted, zoom) >= LABELLED_CELL ? labelRoom[other] : 32;
    }
    for (const axis of AXES) {
      const fitted = Math.max(1, size[axis] - margin[axis] - 12) / number[axis];
      cell[axis] = Math.min(Math.max(fitted, zoom), LARGEST_CELL);
    }
    extent.style.width = `${Math.max(size.x, margin.x + cell.x * number.x)}px`;
    extent.style.height = `${Math.max(size.y, margin.y + cell.y * number.y)}px`;
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
  }

  function repaint() {
    if (isPaintDue) return;
    isPaintDue = true;
    requestAnimationFrame(() => {
      isPaintDue = false;
      frame.scroll = { x: viewport.scrollLeft, y: viewport.scrollTop };
      paintMatrix(canvas, frame, palette);
    });
  }

  /** The row and column, with fractions, at a point of the viewport. @param {number} x @param {number} y */
  function locate(x, y) {
    return {
      row: (y - frame.margin.y + viewport.scrollTop) / frame.cell.y,
      column: (x - frame.margin.x + viewport.scrollLeft) / frame.cell.x,
    };
  }

  /** @param {MouseEvent} event @returns {[number, number]} */
  function pointOf(event) {
    const box = viewport.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** Zooms, and keeps what is at a point there. @param {number} factor */
  function zoomBy(factor, [x, y] = [frame.margin.x, frame.margin.y]) {
    const { row, column } = locate(x, y);
    const isCorner = x === frame.margin.x && y === frame.margin.y;
    zoom = Math.min(Math.min(frame.cell.x, frame.cell.y) * factor, LARGEST_CELL);
    measure();
    viewport.scrollLeft = column * frame.cell.x + (isCorner ? 0 : frame.margin.x - x);
    viewport.scrollTop = row * frame.cell.y + (isCorner ? 0 : frame.margin.y - y);
    repaint();
  }

  /** @param {WheelEvent} event */
  function wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), pointOf(event));
  }

  /** @param {MouseEvent} event */
  function point(event) {
    const { row, column } = locate(...pointOf(event));
    const isInside = row >= 0 && row < frame.rows.length && column < frame.columns.length;
    moveCursor(isInside ? { row: Math.floor(row), column: Math.max(0, Math.floor(column)) } : null);
  }

  /** @param {Frame["cursor"]} cursor */
  function moveCursor(cursor) {
    frame.cursor = cursor;
    const size = `${count(frame.rows.length, "mutant")} by ${count(frame.columns.length, "test")}.`;
    const help = `${size} Point at a cell, or use the arrow keys; Ctrl and the wheel zoom.`;
    fill(readout, cursor ? cellWords(frame.rows[cursor.row], frame.columns[cursor.column]) : help);
    repaint();
  }

  /** Moves the cursor, and scrolls to it. @param {number} row @param {number} column */
  function visit(row, column) {
    const { rows, columns, cell, size, margin } = frame;
    if (rows.length === 0 || columns.length === 0) return;
    const to = {
      row: clamp(row, 0, rows.length - 1),
      column: clamp(column, 0, columns.length - 1),
    };
    const [x, y] = [to.column * cell.x, to.row * cell.y];
    viewport.scrollLeft = clamp(viewport.scrollLeft, x + cell.x + margin.x - size.x, x);
    viewport.scrollTop = clamp(viewport.scrollTop, y + cell.y + margin.y - size.y, y);
    moveCursor(to);
  }

  function open() {
    if (frame.cursor) go({ mutant: frame.rows[frame.cursor.row].id });
  }

  /** @param {KeyboardEvent} event */
  function press(event) {
    const [arrow, { cursor }] = [ARROWS[event.key], frame];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) visit(cursor ? cursor.row + arrow[0] : 0, cursor ? cursor.column + arrow[1] : 0);
    else if (event.key === "Enter") open();
    else if (event.key === "+" || event.key === "=") zoomBy(2);
    else if (event.key === "-") zoomBy(0.5);
    else return;
    event.preventDefault();
  }

  /** @param {URLSearchParams} params */
  function update(params) {
    const order = params.get("order") === "source" ? "source" : "";
    const chosen = findMutant(params.get("mutant"));
    filters.update(params);
    orders.show(Object.entries({ "": "Alike together", source: "In source order" }), order);
    panel.hidden = !chosen;
    fill(panel, chosen && mutantDetails(chosen));
    palette = paletteOf(readout);
    frame.bands.clear();
    if (shownKey !== order + filterKey(params)) {
      shownKey = order + filterKey(params);
      const mutants = order ? run.mutants : run.matrix.mutants.map((index) => run.mutants[index]);
      const passes = filterOf(params);
      frame.rows = mutants.filter((it) => (it.status === "killed" || isMissed(it)) && passes(it));
      frame.columns = order ? [...run.tests.keys()] : run.matrix.tests;
      frame.columns.forEach((test, column) => (frame.columnOf[test] = column));
      frame.cursor = null;
    }
    measure();
    const row = chosen ? frame.rows.indexOf(chosen) : -1;
    if (row < 0 || row === frame.cursor?.row) moveCursor(frame.cursor);
    else visit(row, frame.columnOf[killersOf(frame.rows[row])[0]] ?? 0);
  }

  const zooms = html(
    "div",
    { class: "chips end" },
    html("button", { click: () => zoomBy(0.5), "aria-label": "Zoom out" }, "−"),
    html("button", { click: () => zoomBy(2), "aria-label": "Zoom in" }, "+"),
    html("button", { click: () => zoomBy(0) }, "Fit"),
  );
  const element = html(
    "div",
    { class: "screen" },
    html("div", { class: "toolbar" }, filters.element, orders.element, zooms),
    matrixKey(),
    html("div", { class: "split" }, html("div", { class: "screen" }, viewport, readout), panel),
  );
  return { element, update };
}

function matrixKey() {
  const meanings = {
    "killed-fill": "the test kills the mutant",
    spared: run.analysis ? "runs it, but only others kill it" : "runs it, with no kill recorded",
    "missed-cell": "runs it, and no test kills it",
    paper: "is not seen to run it",
  };
  return html(
    "p",
    { class: "explanation key" },
    Object.entries(meanings).map(([colour, meaning]) =>
      html("span", {}, html("i", { style: `background: var(--${colour})` }), meaning),
    ),
  );
}

/** @param {Mutant} mutant @param {number} test @returns {Child} */
function cellWords(mutant, test) {
  const isReached = reachersOf(mutant)?.includes(test) ?? true;
  // Without whole rows, the test may not have been run on it.
  const noKill = run.analysis ? "does not notice" : "has no recorded kill of";
  const spared = isReached ? noKill : "does not reach";
  return [
    html("span", { class: "test-name" }, run.tests[test]?.name),
    html("b", {}, ` ${killersOf(mutant).includes(test) ? "kills" : spared} `),
    [prose(mutant.description), " "],
    html("span", { class: "muted" }, `${placeOf(mutant)}, ${mutant.status}`),
  ];
}
