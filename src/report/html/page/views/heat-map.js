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
 * @property {Map<string, OffscreenCanvas>} bands painted strips of rows, kept for scrolling
 */

/** A cell of this size has room for a label. */
export const LABELLED_CELL = 13;

const BAND_BINS = 64;
const MOST_BANDS = 80;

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
  const each = Math.ceil(1 / cell[axis]);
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
  const [left, top] = [across.at(across.first), down.at(down.first)];
  const rowsOfBand = BAND_BINS * down.each;
  context.imageSmoothingEnabled = false;
  for (let index = Math.floor(down.first / rowsOfBand); index * rowsOfBand < down.end; index++) {
    const key = [across.each, down.each, index].join();
    if (frame.bands.size > MOST_BANDS) frame.bands.clear();
    const rows = () => frame.rows.slice(index * rowsOfBand, (index + 1) * rowsOfBand);
    const band = frame.bands.get(key) ?? bandOf(rows(), frame, across.each, down.each, palette);
    frame.bands.set(key, band);
    const edge = (/** @type {number} */ bins) =>
      Math.round(down.at(index * rowsOfBand + bins * down.each));
    const width = band.width * across.each * frame.cell.x;
    context.drawImage(band, across.at(0), edge(0), width, edge(band.height) - edge(0));
  }

  context.fillStyle = palette.paper;
  for (let column = across.first; frame.cell.x >= 7 && column < across.end; column++) {
    context.fillRect(Math.round(across.at(column)), top, 1, down.length);
  }
  for (let row = down.first; frame.cell.y >= 7 && row < down.end; row++) {
    context.fillRect(left, Math.round(down.at(row)), across.length, 1);
  }
}

/**
 * A picture of some rows, with one pixel for each bin of `wide` by `high` cells.
 * @param {Mutant[]} rows
 * @param {Frame} frame
 * @param {number} wide
 * @param {number} high
 * @param {Palette} palette
 */
function bandOf(rows, { columns, columnOf }, wide, high, palette) {
  const [paper, killed, spared, missed] = [
    palette.paper,
    palette.killed,
    palette.spared,
    palette.missed,
  ].map((colour) => (colour.match(/[\d.]+/g) ?? []).map(Number));
  const image = new ImageData(Math.ceil(columns.length / wide), Math.ceil(rows.length / high));
  const { width, height, data } = image;
  const [kills, spares, misses] = [0, 1, 2].map(() => new Uint32Array(width));
  /** @param {Uint32Array} counts @param {number[]} tests */
  const add = (counts, tests) => {
    for (const test of tests) counts[Math.floor(columnOf[test] / wide)]++;
  };
  for (let y = 0; y < height; y++) {
    for (const mutant of rows.slice(y * high, (y + 1) * high)) {
      add(kills, killersOf(mutant));
      add(mutant.status === "survived" ? misses : spares, reachersOf(mutant) ?? []);
    }
    for (let x = 0; x < width; x++) {
      const number = kills[x] || misses[x] || spares[x];
      if (number === 0) continue;
      const colour = kills[x] ? killed : misses[x] ? missed : spared;
      // One kill among many cells must still show.
      const strength = 0.3 + (0.7 * number) / (wide * high);
      const at = 4 * (y * width + x);
      for (let channel = 0; channel < 3; channel++) {
        data[at + channel] = paper[channel] + (colour[channel] - paper[channel]) * strength;
      }
      data[at + 3] = 255;
    }
    for (const counts of [kills, spares, misses]) counts.fill(0);
  }
  const band = new OffscreenCanvas(width, height);
  band.getContext("2d")?.putImageData(image, 0, 0);
  return band;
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
    context.fillRect(margin.x - 9, down.at(row), 5, cell.y * down.each + 1);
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
  // Each long stretch of rows with one status is named, which also explains the empty ones.
  context.textAlign = "center";
  for (let row = down.first, start = row; margin.x < 100 && row < down.end; row += down.each) {
    const { status } = rows[start];
    if (row + down.each < down.end && rows[row + down.each].status === status) continue;
    const [top, bottom] = [Math.max(margin.y, down.at(start)), down.at(row + down.each)];
    const label = bottom - top > 130 ? `${status} mutants` : status;
    if (bottom - top > 60) upright(label, 13, (top + bottom) / 2, bottom - top);
    start = row + down.each;
  }
  context.textAlign = "start";
}
