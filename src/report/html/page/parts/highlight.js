// Colours Rust source. It only tells tokens apart: a mistake costs a colour, never a character.

import { html } from "../dom.js";

/** @typedef {{from: number, to: number, kind: string}} Stretch */

const KEYWORDS = new Set(
  `as async await break const continue crate dyn else enum extern false fn for if impl in let loop
   match mod move mut pub ref return self Self static struct super trait true type unsafe use where
   while`.split(/\s+/),
);

const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*)/u,
    /(?<string>[bc]?r(?<fence>#*)"[^]*?"\k<fence>|[bc]?"[^"\\]*(?:\\[^][^"\\]*)*")/u,
    /(?<character>b?'(?:[^'\\\n]|\\.[^'\n]*)')/u,
    /(?<lifetime>'\w+)/u,
    /(?<number>\d\w*(?:\.\d\w*)?)/u,
    /(?<word>[\p{L}_][\p{L}\p{N}_]*)(?<bang>!(?!=))?/u,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
  "gu",
);

/**
 * The tokens of each line, by their offsets in it.
 * @param {string[]} lines
 * @returns {Stretch[][]}
 */
export function tokensOf(lines) {
  const text = lines.join("\n");
  const tokens = lines.map(() => /** @type {Stretch[]} */ ([]));
  let [line, lineStart] = [0, 0];
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    if (match[0] === "/*") TOKEN.lastIndex = endOfComment(text, match.index);
    const kind = kindOf(match.groups ?? {}, text[TOKEN.lastIndex]);
    for (let from = match.index; kind && from < TOKEN.lastIndex;) {
      while (from > lineStart + lines[line].length) lineStart += lines[line++].length + 1;
      const to = Math.min(TOKEN.lastIndex, lineStart + lines[line].length);
      tokens[line].push({ from: from - lineStart, to: to - lineStart, kind });
      from = to + 1;
    }
  }
  return tokens;
}

/** Block comments nest. @param {string} text @param {number} start */
function endOfComment(text, start) {
  const bracket = /\/\*|\*\//g;
  bracket.lastIndex = start;
  for (let depth = 0, match; (match = bracket.exec(text));) {
    depth += match[0] === "/*" ? 1 : -1;
    if (depth === 0) return bracket.lastIndex;
  }
  return text.length;
}

/** @param {Record<string, string | undefined>} groups @param {string | undefined} next */
function kindOf({ comment, string, character, number, word, bang }, next) {
  if (comment) return "comment";
  if (string || character) return "string";
  if (number) return "number";
  if (!word || KEYWORDS.has(word)) return "keyword";
  if (/^\p{Lu}/u.test(word)) return "type";
  return bang || next === "(" ? "call" : null;
}

/**
 * The coloured text of a part of a line.
 * @param {string} text
 * @param {Stretch[]} tokens
 * @returns {Child[]}
 */
export function coloured(text, tokens, from = 0, to = text.length) {
  const pieces = [];
  let done = from;
  for (const token of tokens) {
    const [start, end] = [Math.max(token.from, from), Math.min(token.to, to)];
    if (start >= end) continue;
    if (start > done) pieces.push(text.slice(done, start));
    pieces.push(html("span", { class: token.kind }, text.slice(start, end)));
    done = end;
  }
  return done < to ? [...pieces, text.slice(done, to)] : pieces;
}
