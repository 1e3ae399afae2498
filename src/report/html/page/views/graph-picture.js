// Draws a subsumption graph: one layer for each norm, the hardest mutants at the top.

import { clamp, clip, count, svg } from "../dom.js";
import { linkWith } from "../route.js";
import { grouped, run } from "../run.js";
import { labelOf } from "./graph.js";

/** @import { GraphNode, graphAt } from "./graph.js" */

const ROOMY = { lane: 196, layer: 92, width: 176, height: 42 };
const COMPACT = { lane: 46, layer: 46, width: 34, height: 24 };
const AXIS_WIDTH = 84;
/** With more edges than this, only those of the chosen node are labelled. */
const MOST_LABELS = 24;

/**
 * @param {ReturnType<typeof graphAt>} graph
 * @param {GraphNode | undefined} chosen
 * @param {number} room the width that there is
 */
export function graphPicture({ nodes, norms, lanes }, chosen, room) {
  const isRoomy = lanes <= Math.max(3, (room * 1.15 - AXIS_WIDTH) / ROOMY.lane);
  const size = isRoomy ? ROOMY : COMPACT;
  const lane = clamp((room - AXIS_WIDTH - 20) / lanes, size.lane, size.lane * (isRoomy ? 1.3 : 3));
  const width = Math.max(room, AXIS_WIDTH + lanes * lane + 20);
  const height = norms.length * size.layer + 24;
  const left = (AXIS_WIDTH + width - lanes * lane) / 2;
  const yOf = (/** @type {number} */ layer) => 8 + (layer + 0.5) * size.layer;
  const centre = (/** @type {GraphNode} */ node) => [
    left + (node.lane + 0.5) * lane,
    yOf(node.layer),
  ];

  const layers = norms.map((norm, layer) => [
    svg("line", { class: "layer", x1: AXIS_WIDTH, x2: width, y1: yOf(layer), y2: yOf(layer) }),
    svg("text", { class: "norm", x: AXIS_WIDTH - 10, y: yOf(layer) }, count(norm, "test")),
  ]);

  const inLane = grouped(nodes, (node) => node.lane);
  const pairs = nodes.flatMap((upper) => upper.below.map((lower) => ({ upper, lower })));
  /** @type {number[][]} */
  const taken = nodes.map((node) => [...centre(node), size.width, size.height]);
  const edges = pairs.map(({ upper, lower }) => {
    const [[x1, top], [x2, bottom]] = [centre(upper), centre(lower)];
    const [y1, y2] = [top + size.height / 2, bottom - size.height / 2];
    // An edge changes lanes only between layers, so that it never passes behind a box.
    const gap = size.layer - size.height;
    const side = Math.sign(x2 - x1);
    const isFree = (/** @type {number} */ index) =>
      !inLane.get(index)?.some((node) => upper.layer < node.layer && node.layer < lower.layer);
    let track = x2 - (side * lane) / 2;
    if (isFree(lower.lane)) track = x2 - (lower.above.length > 1 ? side * 8 : 0);
    else if (isFree(upper.lane)) track = x1 + (upper.below.length > 1 ? side * 8 : 0);
    const via =
      lower.layer > upper.layer + 1
        ? [
            [track, y1 + gap],
            [track, y2 - gap],
          ]
        : [];
    const points = [[x1, y1], ...via, [x2, y2]];
    const legs = points.slice(1).map((to, index) => [...points[index], ...to]);
    const isNear = upper === chosen || lower === chosen;
    const names = labelOf(upper, lower).map((test) => run.tests[test].name);
    const title = () => svg("title", {}, `Also killed by:\n${names.join("\n")}`);
    const curves = legs.map(([a, b, x, y]) => `C${a} ${(b + y) / 2} ${x} ${(b + y) / 2} ${x} ${y}`);
    const d = `M${x1} ${y1}${curves.join("")}`;
    const path = svg(
      "path",
      { class: `edge ${isNear ? "near" : chosen ? "far" : ""}`, d },
      title(),
    );
    if (!isNear && (chosen || !isRoomy || pairs.length > MOST_LABELS)) return { path };

    const text = edgeText(names, isRoomy);
    // Edges crowd where they leave a box, so the upright leg is tried first.
    const spot = legs
      .toSorted((a, b) => Math.abs(a[2] - a[0]) - Math.abs(b[2] - b[0]))
      .flatMap(([a, b, x, y]) =>
        [0.5, 0.75, 0.25].map((t) => [a + (x - a) * t, b + (y - b) * t, text.length * 6.4, 14]),
      )
      .find((box) => !taken.some((other) => overlap(box, other)));
    if (!spot) return { path };
    taken.push(spot);
    const label = svg("text", { class: "edge-label", x: spot[0], y: spot[1] }, text, title());
    return { path, label };
  });

  const boxes = nodes.map((node) => {
    const [x, y] = centre(node);
    const box = { x: -size.width / 2, y: -size.height / 2, width: size.width, height: size.height };
    const first = run.mutants[node.mutants[0]];
    const star = node.isMinimal ? "★ " : "";
    const others = node.mutants.length - 1;
    const where = `line ${first.start[0]}${others ? `, and ${others} more` : ""}`;
    const name = `${star}${first.description} (${where}), killed by ${count(node.tests.length, "test")}`;
    return svg(
      "a",
      {
        class: `node ${node.isMinimal ? "minimal" : ""} ${node.isNew ? "new" : ""}`,
        href: linkWith({ node: first.id }),
        transform: `translate(${x} ${y})`,
        "aria-label": name,
        "aria-current": node === chosen,
        "data-key": first.id,
      },
      svg("title", {}, name),
      svg("rect", { ...box, rx: isRoomy ? 8 : 12 }),
      isRoomy
        ? [
            svg("text", { class: "change", y: -7 }, clip(star + shortChange(first), 22)),
            svg("text", { class: "where", y: 10 }, where),
          ]
        : svg("text", {}, star.trim(), node.mutants.length),
    );
  });

  return svg(
    "svg",
    { width, height, role: "group", "aria-label": "Subsumption graph" },
    layers,
    edges.map((edge) => edge.path),
    boxes,
    edges.map((edge) => edge.label),
  );
}

/** @param {string[]} names @param {boolean} isRoomy */
function edgeText(names, isRoomy) {
  if (!isRoomy) return `+${names.length}`;
  // Names in one suite tend to start alike.
  const name = [...names[0].replace(/^.*(::| - )(?=.)/, "")];
  const first =
    name.length > 20
      ? `…${name
          .slice(-20)
          .join("")
          .replace(/^[^_]{0,9}_(?=.{6})/, "")}`
      : name.join("");
  return `${first}${names.length > 1 ? ` +${names.length - 1}` : ""}`;
}

/** A description with only what a box has room for. @param {Mutant} mutant */
function shortChange({ description }) {
  const plain = description.replaceAll("`", "").replace(/\bthe (condition )?/, "");
  const [, before, after] = /^replace (.*) with (.*)$/.exec(plain) ?? [];
  return after ? `${clip(before, Math.max(8, 17 - after.length))} → ${after}` : plain;
}

/** Whether two boxes, each a centre and a size, overlap. @param {number[]} a @param {number[]} b */
function overlap(a, b) {
  return Math.abs(a[0] - b[0]) < (a[2] + b[2]) / 2 && Math.abs(a[1] - b[1]) < (a[3] + b[3]) / 2;
}
