// The XML documentation file that a .NET compiler writes from /// comments.
import { distinctLabels, type MemberId, MemberNames } from "./member-id";
import type { MetricRow, Table } from "./query";
import { childOf, childrenOf, type XmlElement } from "./xml";

const BLOCKS = ["para", "p", "br", "item", "listheader", "list"];
/** Stand in for line breaks and for the indentation of code while other white space collapses. XML holds neither. */
const [BREAK, INDENT] = ["\uFFFE", "\uFFFF"];

function codeBlock(code: string): string {
  const lines = code.trimEnd().split(/\r\n?|\n/);
  const margin = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return BREAK + lines.map((line) => line.slice(margin).replace(/\s/g, INDENT)).join(BREAK) + BREAK;
}

function flatten(node: XmlElement | string, names: MemberNames): string {
  if (typeof node === "string") return node;
  const { cref, langword, name, href } = node.attributes;
  const inner = node.content.map((child) => flatten(child, names)).join("");
  if (node.tag === "code") return codeBlock(inner);
  if (node.tag === "term") return `${inner.trim()}: `;
  if (BLOCKS.includes(node.tag)) return BREAK + inner + BREAK;
  // An empty <see/> or <paramref/> stands for what it refers to.
  return inner || (cref === undefined ? (langword ?? name ?? href ?? "") : names.read(cref).name);
}

/** Plain text with a line for each paragraph, list item or line of code. */
function textOf(element: XmlElement | undefined, names: MemberNames): string {
  const parts = element?.content.map((child) => flatten(child, names)) ?? [];
  const lines = parts
    .join("")
    .replace(/\s+/g, " ")
    .split(BREAK)
    .map((line) => line.trim());
  return lines.filter(Boolean).join("\n").replaceAll(INDENT, " ");
}

/**
 * The file has the types in the order of the code, and the names in the order of the comment. Nothing links the two,
 * so they are matched by place, which is sure only where all types are the same.
 */
function typed<Parameter>(parameters: Parameter[], types: string[]): Parameter[] {
  const isComplete = types.length === parameters.length;
  const isSure = new Set(types).size === 1;
  return parameters.map((parameter, at) => ({
    ...parameter,
    type: isComplete || isSure ? (types.at(at) ?? types[0]) : undefined,
    ...(isComplete && !isSure && { typeIsGuess: true }),
  }));
}

function describeMember(member: XmlElement, { parameterTypes }: MemberId, names: MemberNames): Record<string, unknown> {
  const named = (tag: string): { name: string; description: string }[] =>
    childrenOf(member, tag).map((child) => ({ name: child.attributes.name ?? "", description: textOf(child, names) }));
  const text = (tag: string): string =>
    childrenOf(member, tag)
      .map((child) => textOf(child, names))
      .join("\n");
  return {
    summary: text("summary"),
    parameters: typed(named("param"), parameterTypes),
    typeParameters: named("typeparam"),
    returns: text("returns") || text("value"),
    exceptions: childrenOf(member, "exception").map((child) => ({
      name: names.read(child.attributes.cref ?? "").name,
      description: textOf(child, names),
    })),
    remarks: text("remarks"),
    example: text("example"),
  };
}

export function readDocumentation(root: XmlElement): Table {
  const nameOf = ({ attributes }: XmlElement): string => attributes.name ?? "";
  const members = childrenOf(childOf(root, "members"), "member");
  const names = new MemberNames(members.map((member) => [nameOf(member), childrenOf(member, "typeparam").map(nameOf)]));
  const assembly = textOf(childOf(childOf(root, "assembly"), "name"), names);
  const ids = members.map((member) => names.read(nameOf(member)));
  const labels = distinctLabels(ids);
  const rows = members.map((member, at): MetricRow => {
    const facts = { label: labels[at], id: nameOf(member), kind: ids[at].kind, assembly };
    return { ...facts, ...describeMember(member, ids[at], names) };
  });
  return { rows, columns: ["label", "kind", "summary", "parameters", "returns"], metrics: [] };
}
