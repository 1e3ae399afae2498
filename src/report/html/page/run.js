// The run, and indexes into it.

/** @type {Run} */
export const run = JSON.parse(document.getElementById("report")?.textContent ?? "");

/**
 * Each status has a shape as well as a colour. They are in the order of their claim on attention.
 * @type {Record<Status, {shape: string, meaning: string}>}
 */
export const STATUSES = {
  survived: { shape: "▲", meaning: "Tests run it, and none notices" },
  unreached: { shape: "○", meaning: "No test runs it" },
  killed: { shape: "✓", meaning: "A test notices it" },
  pending: { shape: "…", meaning: "The run ended before it was judged" },
  unviable: { shape: "×", meaning: "It does not compile" },
  inactive: { shape: "–", meaning: "Compiled out by cfg" },
  skipped: { shape: "»", meaning: "Left out on request, or by a noise rule" },
};

export const ALL_STATUSES = /** @type {Status[]} */ (Object.keys(STATUSES));

/** @param {Mutant} mutant */
export function isMissed(mutant) {
  return mutant.status === "survived" || mutant.status === "unreached";
}

/** The missed mutants, in the order of the tests to write. */
export const RANKED = run.groups.flatMap((group) => group.mutants);

/** @param {Mutant} mutant */
export function killersOf(mutant) {
  return run.sets[mutant.killed_by];
}

/** @param {Mutant} mutant */
export function reachersOf(mutant) {
  return mutant.reached_by === null ? null : run.sets[mutant.reached_by];
}

/** @param {Mutant} mutant */
export function placeOf(mutant) {
  return `${run.files[mutant.file].path}:${mutant.start[0]}`;
}

const MUTANTS_BY_ID = new Map(run.mutants.map((mutant) => [mutant.id, mutant]));

/** The mutant with an id, or with the start of one. @param {string | null} id */
export function findMutant(id) {
  if (!id) return undefined;
  return MUTANTS_BY_ID.get(id) ?? run.mutants.find((mutant) => mutant.id.startsWith(id));
}

/** A name that is unique in the run. @param {Test} test */
export function qualifiedName(test) {
  return [test.package, test.target, test.name].filter(Boolean).join(" ");
}

/** The index of the file with a path, or -1. @param {string | null} path */
export function findFile(path) {
  return run.files.findIndex((file) => file.path === path);
}

/** @type {Map<number, string[]>} */
const LINES = new Map();

/** The lines of a file, without their endings. @param {number} file */
export function linesOf(file) {
  const lines = LINES.get(file) ?? run.files[file].text?.replace(/\r?\n$/, "").split(/\r?\n/) ?? [];
  LINES.set(file, lines);
  return lines;
}

/** The index in a string of a column, which counts characters. @param {string} line @param {number} column */
export function offsetOf(line, column) {
  return [...line].slice(0, column - 1).join("").length;
}

/**
 * Groups items by a key, in their order.
 * @template Item, Key
 * @param {Iterable<Item>} items
 * @param {(item: Item) => Key} keyOf
 */
export function grouped(items, keyOf) {
  /** @type {Map<Key, Item[]>} */
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
