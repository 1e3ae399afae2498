// All that is chosen on the page lives in its address, `#view?name=value`: so it can be linked
// to, and Back undoes it.

import { qualifiedName, run } from "./run.js";

export function currentRoute() {
  const [view, ...query] = location.hash.slice(1).split("?");
  return { view, params: new URLSearchParams(query.join("?")) };
}

/** @param {string} view @param {Params} [params] */
export function link(view, params = {}) {
  const query = Object.entries(params)
    .filter(([, value]) => value !== null && value !== undefined && value !== "")
    .map(([name, value]) => `${name}=${encodeURIComponent(String(value)).replaceAll("%2F", "/")}`);
  return `#${view}${query.length ? "?" : ""}${query.join("&")}`;
}

/** The present address with some parameters changed; null removes one. @param {Params} changes */
export function linkWith(changes) {
  const { view, params } = currentRoute();
  return link(view, { ...Object.fromEntries(params), ...changes });
}

/** Makes a change that Back undoes. @param {Params} changes */
export function go(changes) {
  location.hash = linkWith(changes);
}

/** Makes a change too small for the history, such as one typed letter. @param {Params} changes */
export function amend(changes) {
  location.replace(linkWith(changes));
}

/** @param {Mutant} mutant */
export function mutantLink(mutant) {
  return link("source", { mutant: mutant.id });
}

/** @param {number} test */
export function testLink(test) {
  return link("tests", { test: qualifiedName(run.tests[test]) });
}
