// Paints the part of the kill matrix that is in sight: mutants are rows, tests are columns.

import { clip, html } from "../dom.js";
import { STATUSES, killersOf, reachersOf, run } from "../run.js";

/**
 * What is shown, and where. All lengths are CSS pixels.
 * @typedef {object} Frame
 * @property {Mutant[]} rows
 * @property {number[]} columns tests
 * @property {Int32Array} columnOf for each test
 * @property {{x: number, y: number}} cell the size of one, which may be less than a pixel
 * @property {{x: number, y: number}} margin the room for labels
 * @property {{x: number, y: number}} scroll
 * @property {{x: number, y: number}} size of the canvas
 * @property {{row: number, column: number} | null} cursor
 */

/** A cell of this size has room for a label. */
export const LABELLED_CELL = 13;

/** The theme's colours, as the style sheet gives them. @param {HTMLElement} within */
export function paletteOf(within) {
  /** @param {string} name */
  const colour = (name) => {
    const probe = within.appendChild(html("span", { style: `color: var(--${name})` }));
    const value = getComputedStyle(probe).color;
    probe.remove();
    return value;
  };
  const [paper, ink, muted, killed, spared] = [
    "paper",
    "ink",
    "muted",
    "killed-fill",
    "spared",
  ].map(colour);
  const [survived, unreached] = ["survived-fill", "unreached-fill"].map(colour);
  return { paper, ink, muted, killed, spared, survived, unreached, missed: colour("missed-cell") };
}

/** @typedef {ReturnType<typeof paletteOf>} Palette */

/** @param {HTMLCanvasElement} canvas @param {Frame} frame @param {Palette} palette */
export function paintMatrix(canvas, frame, palette) {
  const { size, margin } = frame;
  const context = canvas.getContext("2d");
  if (!context || size.x <= margin.x || size.y <= margin.y) return;
  const [width, height] = [size.x, size.y].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.fillStyle = palette.paper;
  context.fillRect(0, 0, size.x, size.y);
  paintCells(context, frame, palette);
  paintCursor(context, frame, palette);
  paintLabels(context, frame, palette);
}

/**
 * The rows or columns in sight along one axis, in bins of at least a pixel.
 * @param {Frame} frame
 * @param {"x" | "y"} axis
 */
function binsOf({ rows, columns, cell, margin, scroll, size }, axis) {
  const total = (axis === "x" ? columns : rows).length;
  const each = Math.max(1, Math.floor(1 / cell[axis]));
  const first = Math.floor(scroll[axis] / cell[axis] / each) * each;
  const end = Math.min(total, Math.ceil((scroll[axis] + size[axis] - margin[axis]) / cell[axis]));
  const number = Math.max(0, Math.ceil((end - first) / each));
  const at = (/** @type {number} */ index) => margin[axis] + index * cell[axis] - scroll[axis];
  return { first, end, each, number, at, length: number * each * cell[axis] };
}

/** @param {CanvasRenderingContext2D} context @param {Frame} frame @param {Palette} palette */
function paintCells(context, frame, palette) {
  const [across, down] = [binsOf(frame, "x"), binsOf(frame, "y")];
  if (across.number === 0 || down.number === 0) return;
  const binOf = frame.columnOf.map((column) =>
    column >= across.first && column < across.end ? (column - across.first) / across.each : -1,
  );
  const [paper, killed, spared, missed] = [
    palette.paper,
    palette.killed,
    palette.spared,
    palette.missed,
  ].map((colour) => (colour.match(/[\d.]+/g) ?? []).map(Number));
  const image = new ImageData(across.number, down.number);
  const [kills, spares, misses] = [0, 1, 2].map(() => new Uint32Array(across.number));
  /** @param {Uint32Array} counts @param {number[]} tests */
  const add = (counts, tests) => {
    for (const test of tests) if (binOf[test] >= 0) counts[binOf[test]]++;
  };
  const cells = across.each * down.each;
  for (let y = 0; y < down.number; y++) {
    const first = down.first + y * down.each;
    for (const mutant of frame.rows.slice(first, first + down.each)) {
      add(kills, killersOf(mutant));
      add(mutant.status === "survived" ? misses : spares, reachersOf(mutant) ?? []);
    }
    for (let x = 0; x < across.number; x++) {
      const colour = kills[x] ? killed : misses[x] ? missed : spared;
      const number = kills[x] || misses[x] || spares[x];
      // One kill among many cells must still show.
      const strength = number && 0.3 + (0.7 * number) / cells;
      const at = 4 * (y * across.number + x);
      for (let channel = 0; channel < 3; channel++) {
        image.data[at + channel] = paper[channel] + (colour[channel] - paper[channel]) * strength;
      }
      image.data[at + 3] = 255;
    }
    for (const counts of [kills, spares, misses]) counts.fill(0);
  }
  const sheet = new OffscreenCanvas(image.width, image.height);
  sheet.getContext("2d")?.putImageData(image, 0, 0);
  context.imageSmoothingEnabled = false;
  const [left, top] = [across.at(across.first), down.at(down.first)];
  context.drawImage(sheet, left, top, across.length, down.length);

  context.fillStyle = palette.paper;
  for (let column = across.first; frame.cell.x >= 7 && column < across.end; column++) {
    context.fillRect(Math.round(across.at(column)), top, 1, down.length);
  }
  for (let row = down.first; frame.cell.y >= 7 && row < down.end; row++) {
    context.fillRect(left, Math.round(down.at(row)), across.length, 1);
  }
}

/** @param {CanvasRenderingContext2D} context @param {Frame} frame @param {Palette} palette */
function paintCursor(context, frame, palette) {
  const { cursor, cell, size } = frame;
  if (!cursor) return;
  const [x, y] = [binsOf(frame, "x").at(cursor.column), binsOf(frame, "y").at(cursor.row)];
  const [width, height] = [Math.max(cell.x, 2), Math.max(cell.y, 2)];
  context.fillStyle = context.strokeStyle = palette.ink;
  context.globalAlpha = 0.13;
  context.fillRect(0, y, size.x, height);
  context.fillRect(x, 0, width, size.y);
  context.globalAlpha = 1;
  context.lineWidth = 1.5;
  context.strokeRect(x, y, width + 0.5, height + 0.5);
}

/** @param {CanvasRenderingContext2D} context @param {Frame} frame @param {Palette} palette */
function paintLabels(context, frame, palette) {
  const { margin, cell, size, rows, columns, cursor } = frame;
  const [across, down] = [binsOf(frame, "x"), binsOf(frame, "y")];
  context.fillStyle = palette.paper;
  context.fillRect(0, 0, margin.x, size.y);
  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  for (let row = down.first; row < down.end; row += down.each) {
    const { status, description, start, function: name } = rows[row];
    context.fillStyle =
      palette[status === "survived" || status === "unreached" ? status : "killed"];
    context.fillRect(margin.x - 9, down.at(row), 5, Math.max(1, cell.y) + 0.5);
    if (cell.y < LABELLED_CELL || margin.x < 100) continue;
    const text = `${name ?? ""}:${start[0]} ${description.replaceAll("`", "")}`;
    context.fillStyle = row === cursor?.row ? palette.ink : palette.muted;
    const label = `${STATUSES[status].shape} ${clip(text, Math.floor(margin.x / 6.2))}`;
    context.fillText(label, 10, down.at(row + 0.5), margin.x - 24);
  }
  context.fillStyle = palette.paper;
  context.fillRect(0, 0, size.x, margin.y);

  /** Writes upwards. @param {string} text @param {number} x @param {number} y @param {number} room */
  const upright = (text, x, y, room) => {
    context.save();
    context.translate(x, y);
    context.rotate(-Math.PI / 2);
    context.fillText(text, 0, 0, room);
    context.restore();
  };
  for (let column = across.first; margin.y > 100 && column < across.end; column++) {
    const name = [...run.tests[columns[column]].name];
    const label = name.length > 24 ? `…${name.slice(-23).join("")}` : name.join("");
    context.fillStyle = column === cursor?.column ? palette.ink : palette.muted;
    const x = across.at(column + 0.5);
    if (x > margin.x) upright(label, x, margin.y - 6, margin.y - 12);
  }
  context.fillStyle = palette.muted;
  if (margin.y < 100) context.fillText("tests →", margin.x, margin.y / 2);
  if (margin.x < 100) upright("← mutants", 13, margin.y + 62, 62);
}
