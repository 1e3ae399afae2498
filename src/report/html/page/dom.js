// Builds elements. Text only ever becomes a text node, so nothing in a run can be markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: never) => void)>} Attributes */

/**
 * An HTML element. A function is a listener for the event that its key names.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

/**
 * An SVG element.
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} Kind
 * @param {Kind} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, /** @type {EventListener} */ (value));
    } else if (value !== null && value !== undefined && value !== false) {
      element.setAttribute(name, String(value));
    }
  }
  append(element, children);
  return element;
}

/** @param {Element} element @param {Child} child */
function append(element, child) {
  if (Array.isArray(child)) {
    for (const each of child) append(element, each);
  } else if (child !== null && child !== undefined && child !== false) {
    element.append(typeof child === "number" ? figure(child) : child);
  }
}

/** Replaces what an element holds. @param {Element} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren();
  append(element, children);
}

/** A sentence in which backticks mark code. @param {string} text @returns {Child} */
export function prose(text) {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? html("code", {}, part) : part));
}

/** @param {string} text */
export function sentence(text) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

const NUMBERS = new Intl.NumberFormat("en");

/** @param {number} number */
export function figure(number) {
  return NUMBERS.format(number);
}

/** "1 test", "2 tests". @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** Rounding never makes a score look perfect. @param {number | null} score */
export function percent(score) {
  if (score === null) return "–";
  return score === 100 ? "100%" : `${Math.min(score, 99.9).toFixed(1)}%`;
}

/** `text` on one line of at most `length` characters. @param {string} text @param {number} length */
export function clip(text, length) {
  const characters = [...text.replace(/\s+/g, " ").trim()];
  if (characters.length <= length) return characters.join("");
  return `${characters.slice(0, length - 1).join("")}…`;
}

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

/** Whether a key press is meant for the page, not for a field or the browser. @param {KeyboardEvent} event */
export function isShortcut(event) {
  const inField = event.target instanceof Element && event.target.matches("input, select");
  return !inField && !event.ctrlKey && !event.metaKey && !event.altKey;
}
