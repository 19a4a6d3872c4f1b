// The XML documentation file that a .NET compiler writes from /// comments.
import type { MetricRow, Table } from "./query";
import { childOf, childrenOf, type XmlElement } from "./xml";

const KINDS: Partial<Record<string, string>> = {
  N: "namespace",
  T: "type",
  M: "method",
  P: "property",
  F: "field",
  E: "event",
};
const BLOCKS = ["para", "p", "br", "item", "listheader", "list"];
/** Stand in for line breaks and for the indentation of code while other white space collapses. XML holds neither. */
const [BREAK, INDENT] = ["\uFFFE", "\uFFFF"];

/** "M:Lab.Scale.Read(System.Int32)" is the method Lab.Scale.Read with one parameter. */
function splitId(id: string): { kind: string; name: string; signature: string } {
  const [, letter = "", name, signature = ""] = /^(?:(.):)?([^(]*)(?:\((.*)\))?/.exec(id) ?? [];
  return { kind: KINDS[letter] ?? "unknown", name, signature };
}

/** Splits at commas, but not at those inside the braces of a generic type or the brackets of an array. */
function parameterTypes(signature: string): string[] {
  const types = signature ? [""] : [];
  let depth = 0;
  for (const character of signature) {
    depth += Number("{[(".includes(character)) - Number("}])".includes(character));
    if (character === "," && depth === 0) types.push("");
    else types[types.length - 1] += character;
  }
  return types;
}

function codeBlock(code: string): string {
  const lines = code.trimEnd().split(/\r\n?|\n/);
  const margin = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return BREAK + lines.map((line) => line.slice(margin).replace(/\s/g, INDENT)).join(BREAK) + BREAK;
}

function flatten(node: XmlElement | string): string {
  if (typeof node === "string") return node;
  const { cref, langword, name, href } = node.attributes;
  const inner = node.content.map(flatten).join("");
  if (node.tag === "code") return codeBlock(inner);
  if (node.tag === "term") return `${inner.trim()}: `;
  if (BLOCKS.includes(node.tag)) return BREAK + inner + BREAK;
  // An empty <see/> or <paramref/> stands for what it refers to.
  return inner || (cref === undefined ? (langword ?? name ?? href ?? "") : splitId(cref).name);
}

/** Plain text with a line for each paragraph, list item or line of code. */
function textOf(element: XmlElement | undefined): string {
  const text = element?.content.map(flatten).join("").replace(/\s+/g, " ") ?? "";
  const lines = text.split(BREAK).map((line) => line.trim());
  return lines.filter(Boolean).join("\n").replaceAll(INDENT, " ");
}

function readMember(member: XmlElement, assembly: string): MetricRow {
  const id = member.attributes.name ?? "";
  const { kind, name, signature } = splitId(id);
  const named = (tag: string): { name: string; description: string }[] =>
    childrenOf(member, tag).map((child) => ({ name: child.attributes.name ?? "", description: textOf(child) }));
  const text = (tag: string): string => childrenOf(member, tag).map(textOf).join("\n");
  const parameters = named("param");
  const types = parameterTypes(signature);
  return {
    label: name,
    id,
    kind,
    assembly,
    summary: text("summary"),
    // Types are matched to names by their place, which only holds where every parameter is documented.
    parameters: parameters.map((parameter, at) => ({
      ...parameter,
      type: types.length === parameters.length ? types[at] : undefined,
    })),
    typeParameters: named("typeparam"),
    returns: text("returns") || text("value"),
    exceptions: childrenOf(member, "exception").map((child) => ({
      name: splitId(child.attributes.cref ?? "").name,
      description: textOf(child),
    })),
    remarks: text("remarks"),
    example: text("example"),
  };
}

export function readDocumentation(root: XmlElement): Table {
  const assembly = textOf(childOf(childOf(root, "assembly"), "name"));
  const rows = childrenOf(childOf(root, "members"), "member").map((member) => readMember(member, assembly));
  return { rows, columns: ["label", "kind", "summary", "parameters", "returns"], metrics: [] };
}
