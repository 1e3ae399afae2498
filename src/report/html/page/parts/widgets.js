// Small pieces that several views use.

import { count, figure, fill, html, prose, sentence } from "../dom.js";
import { go, linkWith, mutantLink, testLink } from "../route.js";
import { STATUSES, placeOf, run } from "../run.js";

/** The shape of a status. @param {Status} status */
export function shape(status) {
  const attributes = { class: `shape ${status}`, role: "img", "aria-label": status, title: status };
  return html("span", attributes, STATUSES[status].shape);
}

/** @param {Status} status */
export function badge(status) {
  const { shape, meaning } = STATUSES[status];
  return html("span", { class: `badge ${status}`, title: meaning }, `${shape} ${status}`);
}

/** The shares of killed, survived and unreached mutants. @param {Tally} tally */
export function tallyBar(tally) {
  /** @type {Status[]} */
  const statuses = ["killed", "survived", "unreached"];
  const label = statuses.map((status) => `${figure(tally[status])} ${status}`).join(", ");
  return html(
    "span",
    { class: "bar", role: "img", "aria-label": label, title: label },
    statuses
      .filter((status) => tally[status] > 0)
      .map((status) => html("span", { class: status, style: `flex-grow: ${tally[status]}` })),
  );
}

/** Why the tests miss a mutant, with the input that they lack set as code. @param {Mutant} mutant */
export function whyText({ why = "" }) {
  return prose(sentence(why.replace(/(?<=never with ).* == .*/, "`$&`")));
}

/** A command, with a button that copies it. @param {string} text */
export function command(text) {
  const code = html("code", {}, text);
  const button = html("button", { class: "quiet", click: copy }, "Copy");
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      fill(button, "Copied");
    } catch {
      getSelection()?.selectAllChildren(code);
      fill(button, "Selected");
    }
  }
  return html("div", { class: "command" }, code, button);
}

/**
 * A list that shows its first items, and more on request.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item, index: number) => Child} render
 * @param {number} [first]
 */
export function pagedList(items, render, first = 12) {
  const list = html("ul", { class: "items" });
  const more = html("button", { class: "quiet more", click: () => extend(200) });
  /** @param {number} number */
  function extend(number) {
    const shown = list.children.length;
    const next = items.slice(shown, shown + number);
    list.append(...next.map((item, index) => html("li", {}, render(item, shown + index))));
    const left = items.length - list.children.length;
    fill(more, left > 200 ? `Show 200 of ${figure(left)} more` : `Show ${left} more`);
    more.hidden = left === 0;
  }
  extend(first);
  return html("div", {}, list, more);
}

/** @param {number[]} mutants */
export function mutantList(mutants) {
  return pagedList(mutants, (index) => {
    const mutant = run.mutants[index];
    return html(
      "a",
      { class: "entry", href: mutantLink(mutant) },
      html("span", {}, shape(mutant.status), " ", prose(mutant.description)),
      html("small", {}, placeOf(mutant)),
    );
  });
}

/** @param {number} test */
export function testAnchor(test) {
  const { name, target } = run.tests[test];
  return html("a", { class: "test-name", href: testLink(test), title: target }, name);
}

/** How a test ended, and what it printed. @param {Behaviour} behaviour @returns {Child} */
export function behaviourText({ message, place, output }) {
  return [
    message && html("pre", { class: "message" }, message),
    place && html("small", { class: "muted" }, `at ${place}`),
    output && html("details", {}, html("summary", {}, "Output"), html("pre", {}, output)),
  ];
}

/** A titled part of a panel. @param {string} title @param {Child[]} children */
export function part(title, ...children) {
  return html("section", { class: "part" }, html("h3", {}, title), children);
}

/** The top of a panel. `param` is what chose it. @param {string} param @param {Child[]} children */
export function panelHead(param, ...children) {
  const close = { class: "close", href: linkWith({ [param]: null }), "aria-label": "Close" };
  return html("div", { class: "panel-head" }, children, html("a", close, "×"));
}

/** What a view shows in place of content. @param {string} title @param {string} text */
export function notice(title, text) {
  return html("div", { class: "notice" }, html("h2", {}, title), html("p", {}, prose(text)));
}

/**
 * A labelled drop-down list.
 * @param {string} label
 * @param {(value: string) => void} choose
 */
export function picker(label, choose) {
  const element = html("select", { "aria-label": label, change: () => choose(element.value) });
  return {
    element,
    /** @param {[value: string, text: string][]} options @param {string} chosen */
    show(options, chosen) {
      fill(
        element,
        options.map(([value, text]) => html("option", { value }, text)),
      );
      element.value = chosen;
    },
  };
}

/**
 * The heading of a column that sorts. `sort` is a column's key, with `-` before it if descending.
 * @param {string} label
 * @param {string} key
 * @param {string} sort
 * @param {"" | "-"} firstDirection
 */
export function sortButton(label, key, sort, firstDirection = "-") {
  const arrow = { [key]: " ↑", [`-${key}`]: " ↓" }[sort];
  const reversed = sort === key ? `-${key}` : key;
  const click = () => go({ sort: arrow ? reversed : firstDirection + key });
  return html("button", { class: "sort", click, "data-key": `sort ${key}` }, label, arrow);
}

/**
 * Items in the order that a `sortButton` asks for.
 * @template Item
 * @param {Item[]} items
 * @param {string} sort
 * @param {Record<string, (item: Item) => number | string>} columns
 */
export function sortedBy(items, sort, columns) {
  const key = sort.replace(/^-/, "");
  if (!Object.hasOwn(columns, key)) return items;
  const direction = sort === key ? 1 : -1;
  return items.toSorted((one, other) => {
    const [a, b] = [columns[key](one), columns[key](other)];
    return a === b ? 0 : direction * (a < b ? -1 : 1);
  });
}

/** "12 mutants", or "3 of 12 mutants". @param {number} shown @param {number} all @param {string} noun */
export function shownOf(shown, all, noun) {
  return shown === all ? count(all, noun) : `${figure(shown)} of ${count(all, noun)}`;
}
