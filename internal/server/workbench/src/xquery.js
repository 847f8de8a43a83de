// Highlighting for XQuery. It only colours: the server's parser is the judge of the text.

/** @import { StringStream } from "@codemirror/language" */
import { HighlightStyle, StreamLanguage } from "@codemirror/language";
import { tags } from "@lezer/highlight";

export const keywords = `for let in at where return group order by ascending descending empty greatest least count stable
  if then else some every satisfies and or to div idiv mod eq ne lt le gt ge is union intersect except instance of treat
  as cast castable switch typeswitch case default try catch declare variable function namespace option external import
  module element attribute map array FOR LET IN WHERE RETURN AND OR SORTBY`.split(/\s+/);

const NAME = /^[\p{L}_][\p{L}\p{N}_.-]*(?::[\p{L}_][\p{L}\p{N}_.-]*)?/u;

/**
 * A mode is "code", "comment", "tag", "content", a quotation mark for a string, or "=" and one for an attribute.
 * @typedef {{modes: string[], afterOperand: boolean, afterSlash: boolean}} State
 */

/** @param {StringStream} stream @param {State} state */
function code(stream, state) {
  const { afterOperand, afterSlash } = state;
  if (stream.match("(:")) return enter(state, "comment", "comment");
  state.afterOperand = true;
  state.afterSlash = false;
  if (stream.match(/^["']/)) return enter(state, stream.current(), "string");
  if (stream.match(/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i)) return "number";
  if (stream.eat("$")) return stream.match(NAME) ? "variableName" : null;
  if (!afterOperand && startTag(stream)) return enter(state, "tag", "tagName");
  if (stream.match(NAME)) {
    if (afterSlash || !keywords.includes(stream.current())) return stream.peek() === "(" ? "labelName" : null;
    state.afterOperand = false;
    return "keyword";
  }
  const mark = stream.next() ?? "";
  state.afterOperand = ")]}.".includes(mark) || (mark === "*" && afterSlash);
  state.afterSlash = "/@".includes(mark);
  if (mark === "{") state.modes.push("code");
  if (mark === "}" && state.modes.length > 1) state.modes.pop();
  return null;
}

/** @param {StringStream} stream */
const startTag = (stream) => stream.match(/^<(?=[\p{L}_])/u) && stream.match(NAME);

/** @param {State} state @param {string} mode @param {string | null} style */
function enter(state, mode, style) {
  state.modes.push(mode);
  state.afterOperand &&= mode !== "code";
  return style;
}

/** @param {State} state @param {string} style */
function leave(state, style) {
  state.modes.pop();
  return style;
}

/** @param {StringStream} stream @param {State} state */
function tag(stream, state) {
  state.afterOperand = true;
  if (stream.match("/>")) return leave(state, "tagName");
  if (stream.eat(">")) return enter(state, "content", leave(state, "tagName"));
  if (stream.eat("{")) return enter(state, "code", null);
  if (stream.match(/^["']/)) return enter(state, `=${stream.current()}`, "string");
  return stream.match(NAME) ? "attributeName" : (stream.next(), null);
}

/** @param {StringStream} stream @param {State} state */
function content(stream, state) {
  state.afterOperand = true;
  if (stream.match(/^<\/[^>]*>?/)) return leave(state, "tagName");
  if (startTag(stream)) return enter(state, "tag", "tagName");
  if (!stream.match("{{") && stream.eat("{")) return enter(state, "code", null);
  if (!stream.current()) stream.next();
  stream.eatWhile(/[^<{]/);
  return null;
}

/** @param {StringStream} stream @param {State} state */
function token(stream, state) {
  const mode = state.modes.at(-1) ?? "code";
  if (stream.eatSpace()) return null;
  if (mode === "code") return code(stream, state);
  if (mode === "tag") return tag(stream, state);
  if (mode === "content") return content(stream, state);
  if (mode === "comment") {
    if (stream.match("(:")) return enter(state, "comment", "comment");
    return stream.match(":)") ? leave(state, "comment") : (stream.next(), "comment");
  }
  if (mode[0] === "=" && !stream.match("{{") && stream.eat("{")) return enter(state, "code", null);
  return !stream.current() && stream.next() === mode.at(-1) ? leave(state, "string") : "string";
}

export const xquery = StreamLanguage.define({
  startState: () => ({ modes: ["code"], afterOperand: false, afterSlash: false }),
  token,
  languageData: { commentTokens: { block: { open: "(:", close: ":)" } }, closeBrackets: { brackets: ["(", "[", "{", '"'] } },
});

export const colours = HighlightStyle.define([
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.string, class: "string" },
  { tag: tags.number, class: "number" },
  { tag: tags.comment, class: "comment" },
  { tag: tags.variableName, class: "variable" },
  { tag: tags.labelName, class: "function" },
  { tag: tags.tagName, class: "tag" },
  { tag: tags.attributeName, class: "attribute" },
]);
