// XML, element by element or as a small tree. The parser knows only XML's five entities and numeric ones: whatever a DOCTYPE declares is
// neither fetched nor expanded.
import { Parser } from "htmlparser2";
import { badInput, type LabError, overLimit } from "../../base/errors";
import { requireHeap } from "../../base/memory";
import { decodeXml } from "../../base/xml-text";

const MAX_DEPTH = 256;
/** An element with its attributes and text, and its share of a row. */
const HEAP_BYTES_A_TAG = 400;

export interface XmlElement {
  tag: string;
  attributes: Partial<Record<string, string>>;
  content: (XmlElement | string)[];
}

/** Takes a document's elements as they come, and makes a result of them. */
export interface XmlReader<Result> {
  open(tag: string, attributes: XmlElement["attributes"]): void;
  text?(data: string): void;
  close(): void;
  result(): Result;
}

export function childrenOf(element: XmlElement | undefined, tag?: string): XmlElement[] {
  const children = element?.content.filter((child) => typeof child !== "string") ?? [];
  return tag === undefined ? children : children.filter((child) => child.tag === tag);
}

export function childOf(element: XmlElement | undefined, tag: string): XmlElement | undefined {
  return childrenOf(element, tag).at(0);
}

function countTags(text: string): number {
  let count = 0;
  for (let at = text.indexOf("<"); at >= 0; at = text.indexOf("<", at + 1)) if (text[at + 1] !== "/") count++;
  return count;
}

/** Builds the whole tree, and gives what `read` makes of its root. */
export function treeReader<Result>(read: (root: XmlElement) => Result): XmlReader<Result> {
  const open: XmlElement[] = [{ tag: "", attributes: {}, content: [] }];
  return {
    open(tag, attributes) {
      const element: XmlElement = { tag, attributes, content: [] };
      open[open.length - 1].content.push(element);
      open.push(element);
    },
    text: (data) => void open[open.length - 1].content.push(data),
    close: () => void open.pop(),
    result: () => read(childrenOf(open[0])[0]),
  };
}

/** @param readerFor chooses the reader by the root's tag. */
export function readXml<Result>(file: string | Uint8Array, readerFor: (rootTag: string) => XmlReader<Result>): Result {
  const advice = "Make one report for each project.";
  requireHeap(2 * file.length, "The XML file", advice);
  const text = typeof file === "string" ? file : decodeXml(file);
  requireHeap(HEAP_BYTES_A_TAG * countTags(text), "The XML file", advice);
  if (text.trim() === "") throw badInput("The file is empty. Export it again.");
  if (text.includes("\0")) {
    if (typeof file !== "string")
      throw badInput("The file holds zero bytes, so it is damaged or no XML. Export it again.");
    throw badInput("The text holds zero bytes, as UTF-16 does when read as UTF-8. Read the file as a Buffer.");
  }
  if (/^<{7} /m.test(text) && /^>{7} /m.test(text)) {
    throw badInput('The file holds a merge conflict, from a line "<<<<<<<". Resolve it, or export the file again.');
  }
  const damaged = (tag: string): LabError => {
    const line = text.slice(0, parser.endIndex).split("\n").length;
    return badInput(`The XML is cut off or damaged: <${tag}> is still open at line ${line}. Export the file again.`);
  };
  let reader: XmlReader<Result> | undefined;
  let depth = 0;
  let isSelfClosing = false;
  const parser: Parser = new Parser(
    {
      onopentag(tag, attributes) {
        if (reader && depth === 0)
          throw badInput("This is several XML files joined together. Send them one at a time.");
        if (++depth >= MAX_DEPTH) throw overLimit(`The XML is nested more than ${MAX_DEPTH} deep, which no report is.`);
        (reader ??= readerFor(tag)).open(tag, attributes);
        isSelfClosing = text[parser.endIndex - 1] === "/";
      },
      ontext: (data) => reader?.text?.(data),
      onclosetag(tag, isImplied) {
        if (isImplied && !isSelfClosing) throw damaged(tag);
        isSelfClosing = false;
        depth--;
        reader?.close();
      },
    },
    { xmlMode: true },
  );
  parser.end(text);
  if (!reader)
    throw badInput("Expected an XML file, but found no element in it. Send the file's content, not its name.");
  return reader.result();
}
