// Reads a call or a response into values as its elements close, with no tree between. The parser knows only XML's five
// entities and numeric ones: whatever a DOCTYPE declares is neither fetched nor expanded.
import { Parser } from "htmlparser2";
import { describe, LabError, overLimit } from "../../base/errors";
import { requireHeap } from "../../base/memory";
import { inSlices } from "../../base/pace";
import { decodeXml } from "../../base/xml-text";
import { isRecord } from "../../base/values";
import { SCALAR_READERS } from "./scalars";

export const MAX_DEPTH = 100;
/** The codes that servers have agreed on for faults that are not their application's own. */
export const FAULT_CODES = { notWellFormed: -32_700, noSuchMethod: -32_601, application: -32_500 };

const SLICE_LENGTH = 1 << 14;
/** The text, twice while its line ends are mended, and the values. */
const HEAP_BYTES_A_CHARACTER = 6;
/** What each element may hold. A `value` holds one element of any type. */
const CHILDREN = new Map([
  ["", ["methodCall", "methodResponse"]],
  ["methodCall", ["methodName", "params"]],
  ["methodResponse", ["params", "fault"]],
  ["params", ["param"]],
  ["param", ["value"]],
  ["fault", ["value"]],
  ["value", ["string", "array", "struct", ...SCALAR_READERS.keys()]],
  ["array", ["data"]],
  ["data", ["value"]],
  ["struct", ["member"]],
  ["member", ["name", "value"]],
]);

export interface Fault {
  faultCode: number;
  faultString: string;
}

export interface XmlRpcDocument {
  /** Of a call. A response has none. */
  method?: string;
  params: unknown[];
  fault?: Fault;
}

interface OpenElement {
  tag: string;
  text: string;
  /** What the elements inside it gave. */
  items: unknown[];
}

/** Says only what is wrong: the caller knows whose document it is. */
export class MalformedXmlRpc extends Error {}

/** A member or a part of the document, by its name. */
type Entry = [name: string, value: unknown];

function only({ tag, items }: OpenElement): unknown {
  if (items.length !== 1) throw new MalformedXmlRpc(`a <${tag}> holds ${items.length} values`);
  return items[0];
}

/** Some servers give the code as text, or a fault that is only text. */
function faultOf(value: unknown): Fault {
  const { faultCode, faultString } = isRecord(value) ? value : { faultCode: undefined, faultString: value };
  const code = Number(faultCode);
  const texts = [Number.isFinite(code) ? "" : faultCode, faultString].filter(
    (text) => text && typeof text === "string",
  );
  return { faultCode: Number.isFinite(code) ? code : FAULT_CODES.application, faultString: texts.join(": ") };
}

function memberOf({ items }: OpenElement): Entry {
  const { name, value } = Object.fromEntries(items as Entry[]);
  if (items.length !== 2 || typeof name !== "string" || value === undefined) {
    throw new MalformedXmlRpc("a <member> is not one name and one value");
  }
  return [name, value];
}

function valueOf(element: OpenElement, parent: string): unknown {
  const { tag, text, items } = element;
  switch (tag) {
    case "value": {
      // A value with no type is a string.
      const value = items.length === 0 ? text : only(element);
      return parent === "member" ? [tag, value] : value;
    }
    case "string":
      return text;
    case "name":
      return [tag, text];
    case "member":
      return memberOf(element);
    case "data":
      return items;
    case "array":
      return items.length === 0 ? [] : only(element);
    case "param":
      return only(element);
    case "methodName":
      return ["method", text.trim()];
    case "params":
      return [tag, items];
    case "fault":
      return [tag, faultOf(only(element))];
    case "struct":
      return Object.fromEntries(items as Entry[]);
    case "methodCall":
      return { method: "", params: [], ...Object.fromEntries(items as Entry[]) };
    case "methodResponse":
      return { params: [], ...Object.fromEntries(items as Entry[]) };
  }
  const value = SCALAR_READERS.get(tag)?.(text.trim());
  if (value === undefined) throw new MalformedXmlRpc(`${describe(text)} is no valid <${tag}>`);
  return value;
}

export async function readXmlRpc(body: string | Uint8Array, signal?: AbortSignal): Promise<XmlRpcDocument> {
  requireHeap(HEAP_BYTES_A_CHARACTER * body.length, "The XML", "Ask for less at a time.");
  const text = (typeof body === "string" ? body : decodeXml(body)).replace(/\r\n?/g, "\n");
  const open: OpenElement[] = [{ tag: "", text: "", items: [] }];
  let isSelfClosing = false;
  const parser: Parser = new Parser(
    {
      onopentag(name) {
        // Apache's server puts its extra types in a namespace, as in <ex:nil/>.
        const tag = name.slice(name.indexOf(":") + 1);
        const parent = open[open.length - 1].tag;
        if (!CHILDREN.get(parent)?.includes(tag)) {
          throw new MalformedXmlRpc(
            parent ? `a <${parent}> holds ${describe(`<${name}>`)}` : `it starts with ${describe(`<${name}>`)}`,
          );
        }
        // Each level of values takes three elements.
        if (open.push({ tag, text: "", items: [] }) > 3 * MAX_DEPTH + 4) {
          throw overLimit(`The values are nested more than ${MAX_DEPTH} deep.`);
        }
        isSelfClosing = text[parser.endIndex - 1] === "/";
      },
      ontext(data) {
        const element = open[open.length - 1];
        if (element.items.length === 0) element.text += data;
      },
      onclosetag(name, isImplied) {
        if (isImplied && !isSelfClosing) throw new MalformedXmlRpc(`it is cut off or damaged inside <${name}>`);
        isSelfClosing = false;
        const [parent, element] = open.slice(-2);
        open.pop();
        parent.items.push(valueOf(element, parent.tag));
      },
    },
    { xmlMode: true },
  );
  await inSlices(text.length, SLICE_LENGTH, (start, end) => parser.write(text.slice(start, end)), signal);
  parser.end();
  if (open[0].items.length !== 1) throw new MalformedXmlRpc(`it is ${describe(text.trim())}`);
  return open[0].items[0] as XmlRpcDocument;
}

/** A caller's mistake. Caught and sent to a node that writes a response, it becomes a fault with this code. */
export function badCall(message: string, faultCode: number): LabError {
  return new LabError("LAB_BAD_INPUT", message, { faultCode });
}
