// The headings and links of Markdown, MDX, reStructuredText and plain text. The text keeps the lines of the file.
import type { Heading, Outline } from "./outline";

const FENCED_CODE = /^[ \t]*(`{3,}|~{3,})[^`\n]*\n[^]*?(?:^[ \t]*\1[`~]*[ \t]*$|(?![^]))/gm;
const FRONT_MATTER = /^---\n[^]*?\n---(?=\n|$)/;
/** "## Title", or a title over a line of one repeated sign. */
const HEADING = /^(#{1,6})[ \t]+(\S.*)|^(\S.{0,200})\n([=~^*+"-])\4{2,}[ \t]*$/gm;
const MARKDOWN_LINK = /\[[^[\]\n]{1,300}\]\([^()\n]{0,500}\)|^\[[^[\]\n]+\]: \S+/gm;
/** A line of a table of contents or an index: dots, then a page number. */
export const CONTENTS_LINE = /^.{1,200}?(?: ?\.){5}[ .]{0,400}[\divx]+(?:, \d+)*$/gm;

/** In MDX, what is code for the page and no text of it. Inline code is matched so that it stays. */
const MDX_SYNTAX = new RegExp(
  [
    "(?<kept>`[^`\\n]*`)",
    String.raw`^(?:import\s+(?:["'{*]|\w+\s*(?:,|from\b))|export\s+(?:const|let|function|default|async|[{*])).*(?:\n.+)*`,
    String.raw`\{/\*(?:(?!\{/\*)[^]){0,5000}?\*/\}`,
    String.raw`</?[A-Za-z][\w.]*(?:\s(?:[^<>"'{}]|"[^"]*"|'[^']*'|\{(?:[^{}]|\{[^{}]*\})*\}){0,1000}?)?/?>`,
  ].join("|"),
  "gm",
);

/** Applies a change to all but the fenced code, which `code` changes. */
function outsideCode(text: string, prose: (part: string) => string, code: (part: string) => string): string {
  let result = "";
  let end = 0;
  for (const { 0: block, index } of text.matchAll(FENCED_CODE)) {
    result += prose(text.slice(end, index)) + code(block);
    end = index + block.length;
  }
  return result + prose(text.slice(end));
}

/** A property's value as text, in quotes or as a string in braces. */
const PROPERTY =
  /\s([\w:-]{1,60})=(?:"([^"]*)"|'([^']*)'|\{\s*(?:"([^"]*)"|'([^']*)'|`([^`]*)`)\s*\}|\{(?:[^{}]|\{[^{}]*\})*\})/g;
const SHOWN_PROPERTY = /^(title|label)$/;
/** These hold several words that no reader sees. */
const LAYOUT_PROPERTY = /class|style|^(rel|sizes|srcSet|allow|sandbox|viewBox|d)$/i;

/**
 * What a tag shows to the reader, on the lines where it stands: its `title` or `label`, and any property of a component
 * that has several words, such as the command in `<Code code="npm install" />`.
 */
function shownByTag(tag: string): string {
  const isComponent = /^<[A-Z]/.test(tag);
  let [shown, end] = ["", 0];
  for (const match of tag.matchAll(PROPERTY)) {
    const { 0: property, 1: name, index } = match;
    const value = match.slice(2).join("");
    const isProse = isComponent && /\S\s+\S/.test(value) && !LAYOUT_PROPERTY.test(name);
    if (!value || !(isProse || SHOWN_PROPERTY.test(name))) continue;
    const start = index + property.lastIndexOf(value);
    shown += (lineEndsOf(tag.slice(end, start)) || (shown && " ")) + value;
    end = start + value.length;
  }
  return shown + lineEndsOf(tag.slice(end));
}

function lineEndsOf(text: string): string {
  return text.replace(/[^\n]+/g, "");
}

function withoutMdxSyntax(mdx: string): string {
  const shown = (syntax: string, kept?: string): string =>
    kept ?? (syntax.startsWith("<") ? shownByTag(syntax) : lineEndsOf(syntax));
  return outsideCode(mdx, (prose) => prose.replace(MDX_SYNTAX, shown), String);
}

function headingsOf(prose: string): Heading[] {
  // Underlined headings rank in the order in which their signs first appear.
  const signs: string[] = [];
  return Array.from(prose.matchAll(HEADING), ({ 1: hashes, 2: title, 3: underlined, 4: sign, index }) => {
    if (hashes) return { at: index, level: hashes.length, title };
    if (!signs.includes(sign)) signs.push(sign);
    return { at: index, level: signs.indexOf(sign) + 1, title: underlined };
  });
}

/** @param source with "\n" for every line end. */
export function outlineOfText(source: string, format: "markdown" | "mdx" | "plain"): Outline {
  const text = format === "mdx" ? withoutMdxSyntax(source) : source;
  const blank = (part: string): string => " ".repeat(part.length);
  const prose = (format === "plain" ? text : outsideCode(text, String, blank)).replace(FRONT_MATTER, blank);
  const links = prose.matchAll(format === "plain" ? CONTENTS_LINE : MARKDOWN_LINK);
  return {
    text,
    title: /^title:[ \t]*(.+)/m.exec(FRONT_MATTER.exec(text)?.[0] ?? "")?.[1],
    headings: headingsOf(prose),
    links: Array.from(links, ({ 0: link, index }) => [index, index + link.length]),
  };
}
