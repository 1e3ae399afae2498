// A subsumption graph at one step of its growth, and where its nodes go.

import { grouped, killersOf, run } from "../run.js";

/**
 * @typedef {object} GraphNode
 * @property {number[]} mutants
 * @property {number[]} tests those added so far that kill them
 * @property {boolean} isMinimal
 * @property {boolean} isNew whether the last step made it
 * @property {GraphNode[]} above the nodes that subsume it directly
 * @property {GraphNode[]} below
 * @property {number} layer
 * @property {number} lane
 */

/** Replays the first steps of a lattice. @param {Lattice} lattice @param {number} number */
export function graphAt(lattice, number) {
  const steps = lattice.steps.slice(0, number);
  /** @type {Map<number, number>} */
  const nodeOf = new Map();
  /** @type {Map<string, Edge>} */
  const edges = new Map();
  let older = new Set();
  for (const step of steps) {
    older = new Set(nodeOf.values());
    for (const [position, node] of step.moves ?? []) nodeOf.set(position, node);
    for (const edge of step.removed ?? []) edges.delete(String(edge));
    for (const edge of step.added ?? []) edges.set(String(edge), edge);
  }
  const tests = new Set(steps.flatMap((step) => step.tests));
  const minimal = new Set(steps.findLast((step) => step.minimal)?.minimal);
  /** @type {Map<number, GraphNode>} */
  const nodes = new Map();
  for (const [name, members] of grouped(nodeOf, ([, node]) => node)) {
    const mutants = members.flatMap(([position]) => lattice.positions[position]);
    nodes.set(name, {
      mutants: mutants.sort((a, b) => a - b),
      tests: killersOf(run.mutants[mutants[0]]).filter((test) => tests.has(test)),
      isMinimal: minimal.has(name),
      isNew: !older.has(name) && number < lattice.steps.length,
      above: [],
      below: [],
      layer: 0,
      lane: 0,
    });
  }
  for (const edge of edges.values()) {
    const [upper, lower] = edge.map((name) => nodes.get(name));
    if (!upper || !lower) continue;
    upper.below.push(lower);
    lower.above.push(upper);
  }
  const sorted = [...nodes.values()].sort(
    (a, b) => a.tests.length - b.tests.length || a.mutants[0] - b.mutants[0],
  );
  const norms = [...new Set(sorted.map((node) => node.tests.length))];
  for (const node of sorted) node.layer = norms.indexOf(node.tests.length);
  let lanes = 0;
  for (const island of islandsOf(sorted)) lanes += assignLanes(island, lanes);
  return { nodes: sorted, norms, lanes, tests };
}

/** The connected parts, largest first; all lone nodes count as one. @param {GraphNode[]} nodes */
function islandsOf(nodes) {
  /** @type {Map<GraphNode, GraphNode>} */
  const firstOf = new Map();
  for (const first of nodes.filter((node) => node.below.length > 0)) {
    if (firstOf.has(first)) continue;
    const reached = new Set([first]);
    for (const node of reached) {
      firstOf.set(node, first);
      for (const other of [...node.above, ...node.below]) reached.add(other);
    }
  }
  const islands = grouped(nodes, (node) => firstOf.get(node));
  return [...islands.values()].sort((a, b) => b.length - a.length);
}

/** The tests that tell the ends of an edge apart. @param {GraphNode} upper @param {GraphNode} lower */
export function labelOf(upper, lower) {
  const shared = new Set(upper.tests);
  return lower.tests.filter((test) => !shared.has(test));
}

/**
 * Puts chains of nodes in lanes, as a history of commits is drawn. A lane is not reused while
 * edges still leave its last node, so no edge runs straight through a node.
 * @param {GraphNode[]} nodes by layer
 * @param {number} firstLane
 * @returns {number} how many lanes there are
 */
function assignLanes(nodes, firstLane) {
  /** @type {GraphNode[][]} */
  let lanes = [];
  for (const node of nodes) {
    const lastOf = (/** @type {GraphNode[]} */ lane) => lane[lane.length - 1];
    const open = lanes.filter((lane) => lastOf(lane).layer < node.layer);
    const lane =
      open.find((it) => node.above.includes(lastOf(it))) ??
      open.find((it) => lastOf(it).below.every((lower) => lower.layer < node.layer));
    if (lane) lane.push(node);
    else lanes.push([node]);
  }
  // Each round moves a lane towards those that it has edges with.
  for (let round = 0; ; round++) {
    lanes.forEach((lane, index) => lane.forEach((node) => (node.lane = firstLane + index)));
    if (round === 8) return lanes.length;
    const pulls = lanes.map((lane) => {
      const ends = lane.flatMap((node) => [node, ...node.above, ...node.below]);
      return { lane, pull: ends.reduce((sum, node) => sum + node.lane, 0) / ends.length };
    });
    lanes = pulls.sort((a, b) => a.pull - b.pull).map(({ lane }) => lane);
  }
}
