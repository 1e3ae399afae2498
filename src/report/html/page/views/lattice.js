// The subsumption graph of a file or function, and its growth as tests are added.

import { clamp, count, fill, html, prose } from "../dom.js";
import {
  mutantList,
  notice,
  pagedList,
  panelHead,
  part,
  picker,
  testAnchor,
} from "../parts/widgets.js";
import { amend, currentRoute, go, linkWith } from "../route.js";
import { findFile, findMutant, run } from "../run.js";
import { graphPicture } from "./graph-picture.js";
import { graphAt, labelOf } from "./graph.js";

/** @import { GraphNode } from "./graph.js" */

const PLAY_MILLISECONDS = 900;

/** @returns {View} */
export function latticeView() {
  if (run.lattices.length === 0) {
    const why = run.analysis
      ? "No test kills a mutant."
      : "It needs every test's result on every mutant: run `cargo mbt mutate` to its end, without `--first-kill`.";
    return { element: notice("There is no lattice to draw", why), update() {} };
  }
  const reset = { step: null, node: null };
  const files = picker("File", (file) => go({ file, function: null, ...reset }));
  const functions = picker("Function", (name) => go({ file: path, function: name, ...reset }));
  let [path, step, last, timer] = ["", 0, 0, 0];
  const goTo = (/** @type {number} */ to) => amend({ step: to >= last ? null : Math.max(0, to) });
  const slider = html("input", {
    type: "range",
    min: 0,
    "aria-label": "Tests added",
    input: () => goTo(slider.valueAsNumber),
  });
  const play = html("button", { click: () => (timer ? pause() : start()) }, "▶ Grow");
  const status = html("p", { class: "explanation", role: "status" });
  const picture = html("div", { class: "graph" });
  const panel = html("aside", { class: "panel", "aria-label": "Position" });

  function start() {
    goTo(step >= last ? 1 : step + 1);
    fill(play, "❚❚ Pause");
    timer = setInterval(() => {
      if (step >= last || !element.checkVisibility()) pause();
      else goTo(step + 1);
    }, PLAY_MILLISECONDS);
  }

  function pause() {
    clearInterval(timer);
    timer = 0;
    fill(play, "▶ Grow");
  }

  /** @param {URLSearchParams} params */
  function update(params) {
    const lattice = chosenLattice(params);
    path = run.files[lattice.file].path;
    last = lattice.steps.length;
    step = clamp(Math.floor(Number(params.get("step") ?? last)) || 0, 0, last);
    const wholeFiles = run.lattices.filter((each) => each.function === null);
    files.show(
      wholeFiles.map(({ file }) => [run.files[file].path, run.files[file].path]),
      path,
    );
    functions.show(
      run.lattices
        .filter((each) => each.file === lattice.file)
        .map((it) => [
          it.function ?? "",
          `${it.function ?? "Whole file"} (${it.positions.length})`,
        ]),
      lattice.function ?? "",
    );
    Object.assign(slider, { max: last, value: step });

    const graph = graphAt(lattice, step);
    const mutant = findMutant(params.get("node"));
    const chosen = graph.nodes.find((node) =>
      node.mutants.some((at) => run.mutants[at] === mutant),
    );
    fill(status, last > 0 && growthWords(lattice, step, graph));
    panel.classList.toggle("idle", !chosen);
    fill(panel, chosen ? nodeDetails(chosen) : latticeGuide(graph.nodes));
    const { scrollLeft, scrollTop } = picture;
    if (last === 0) fill(picture, notice("Too large to draw", "Choose one of its functions."));
    else if (step === 0)
      fill(picture, notice("No tests yet", "Every mutant looks like the original."));
    else fill(picture, graphPicture(graph, chosen, picture.clientWidth));
    picture.scrollTo(scrollLeft, scrollTop);
    picture
      .querySelector("[aria-current]")
      ?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  const growth = html(
    "div",
    { class: "chips growth end" },
    play,
    html("button", { click: () => goTo(step - 1), "aria-label": "Remove a test" }, "−"),
    slider,
    html("button", { click: () => goTo(step + 1), "aria-label": "Add a test" }, "+"),
  );
  const element = html(
    "div",
    { class: "screen" },
    html("div", { class: "toolbar" }, files.element, functions.element, growth),
    status,
    html("div", { class: "split" }, picture, panel),
  );
  addEventListener("resize", () => element.checkVisibility() && update(currentRoute().params));
  return { element, update };
}

/** What the address names; else a function whose graph is rich and still easy to read. @param {URLSearchParams} params */
function chosenLattice(params) {
  const file = findFile(params.get("file"));
  const inFile = run.lattices.filter((lattice) => lattice.file === file);
  const named = inFile.find((lattice) => lattice.function === params.get("function")) ?? inFile[0];
  /** @param {Lattice} lattice */
  const distance = (lattice) => Math.abs(lattice.positions.length - 9) + (lattice.function ? 0 : 5);
  return named ?? run.lattices.reduce((best, it) => (distance(it) < distance(best) ? it : best));
}

/** @param {Lattice} lattice @param {number} step @param {ReturnType<typeof graphAt>} graph @returns {Child} */
function growthWords(lattice, step, { nodes, tests }) {
  const all = lattice.steps.flatMap((each) => each.tests).length;
  const mutants = lattice.positions.flat().length + lattice.missed;
  const killed = nodes.flatMap((node) => node.mutants).length;
  const minimal = nodes.filter((node) => node.isMinimal).length;
  const added = lattice.steps[step - 1]?.tests ?? [];
  return [
    html("b", {}, `${tests.size} of ${count(all, "test")}`),
    `: ${killed} of ${count(mutants, "mutant")} killed, in ${count(nodes.length, "position")}, ${minimal} minimal.`,
    added.length === 1 && [" Added last: ", testAnchor(added[0])],
  ];
}

/** @param {GraphNode[]} nodes @returns {Child} */
function latticeGuide(nodes) {
  const minimal = nodes.filter((node) => node.isMinimal).map((node) => node.mutants[0]);
  return [
    html("h2", {}, "Which kills imply which"),
    [
      "A box holds mutants that exactly the same tests kill. The fewer tests, the higher it stands. In a large graph, it shows only how many it holds.",
      "A line leads down to mutants that all those tests kill too, and more: its label names the extra tests.",
      "Nothing leads to a ★ minimal box. Tests that kill one mutant of each such box kill all the rest.",
      "Choose a box to see its tests, and those that tell it from its neighbours.",
    ].map((text) => html("p", { class: "muted" }, text)),
    minimal.length > 0 && part("Minimal mutants here", mutantList(minimal)),
  ];
}

/** @param {GraphNode} node @returns {Child} */
function nodeDetails(node) {
  /** @param {string} title @param {GraphNode[]} others @param {(other: GraphNode) => number[]} apart */
  const neighbours = (title, others, apart) => {
    /** @param {GraphNode} other */
    const entry = (other) => {
      const { id, description, start } = run.mutants[other.mutants[0]];
      return [
        html(
          "a",
          { class: "entry", href: linkWith({ node: id }) },
          html("span", {}, prose(description)),
          html("small", {}, `line ${start[0]}`),
        ),
        html(
          "details",
          {},
          html("summary", {}, `told apart by ${count(apart(other).length, "test")}`),
          pagedList(apart(other), testAnchor),
        ),
      ];
    };
    return others.length > 0 && part(title, pagedList(others, entry, 6));
  };
  return [
    panelHead("node", node.isMinimal && html("span", { class: "tag" }, "★ minimal")),
    html("h2", {}, `${count(node.mutants.length, "mutant")} at this position`),
    mutantList(node.mutants),
    part(`Killed by ${count(node.tests.length, "test")}`, pagedList(node.tests, testAnchor, 5)),
    neighbours("Subsumed by", node.above, (upper) => labelOf(upper, node)),
    neighbours("Subsumes", node.below, (lower) => labelOf(node, lower)),
  ];
}
