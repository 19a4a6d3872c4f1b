// Writes calls, responses and faults, a piece at a time so that a large one does not hold the event loop.
import { types } from "node:util";
import { badInput, describe, overLimit, shorten } from "../../base/errors";
import { escapeMarkup } from "../../base/escape";
import { formatBytes } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { pacer } from "../../base/pace";
import { isBytes, isRecord } from "../../base/values";
import { type Fault, MAX_DEPTH } from "./read";
import { escapeText, SCALAR_WRITERS, type ScalarType, scalarTypeOf } from "./scalars";
import type { TypeName } from "./type-list";

const DECLARATION = '<?xml version="1.0"?>\n';
const PIECE_LENGTH = 1 << 16;

export interface Writing {
  /** For each parameter in turn. The others get the type of their value. */
  types?: TypeName[];
  maxBytes: number;
  signal?: AbortSignal;
}

/** `{$double: 20}` names the type of a value at any depth. */
function wrappedType(value: Record<string, unknown>): ScalarType | undefined {
  const keys = Object.keys(value);
  const isWrapper = keys.length === 1 && keys[0].startsWith("$") && Object.hasOwn(SCALAR_WRITERS, keys[0].slice(1));
  return isWrapper ? (keys[0].slice(1) as ScalarType) : undefined;
}

/** Long text or bytes in parts that can each be written alone: whole characters, or whole groups of base64. */
function* partsOf(value: unknown, type: ScalarType): Generator<unknown> {
  const bytes = type === "base64" && typeof value === "string" ? Buffer.from(value) : value;
  if (type === "base64" && isBytes(bytes)) {
    for (let at = 0; at < bytes.length; at += 3 * PIECE_LENGTH) yield bytes.subarray(at, at + 3 * PIECE_LENGTH);
  } else if (type === "string" && typeof value === "string") {
    const boundary = (at: number): number => (at > 0 && /[\uDC00-\uDFFF]/.test(value.charAt(at)) ? at + 1 : at);
    for (let at = 0; at < value.length; at += PIECE_LENGTH)
      yield value.slice(boundary(at), boundary(at + PIECE_LENGTH));
  } else yield value;
}

function contentOf(part: unknown, value: unknown, type: ScalarType, place: string): string {
  const { text, holds } = SCALAR_WRITERS[type];
  const content = text(part);
  if (content !== undefined) return content;
  throw badInput(`${shorten(place, 80)} is ${describe(value)}, but the type ${type} holds ${holds}.`);
}

/** A scalar that is written in one piece, or undefined for all else. Most values are, and need no generator. */
function shortScalar(value: unknown, place: string): string | undefined {
  const type = scalarTypeOf(value);
  if (!type || type === "base64" || (typeof value === "string" && value.length > PIECE_LENGTH)) return undefined;
  const { tag } = SCALAR_WRITERS[type];
  return `<value><${tag}>${contentOf(value, value, type, place)}</${tag}></value>`;
}

function* scalarPieces(value: unknown, type: ScalarType, place: string): Generator<string> {
  const { tag } = SCALAR_WRITERS[type];
  yield `<value><${tag}>`;
  for (const part of partsOf(value, type)) yield contentOf(part, value, type, place);
  yield `</${tag}></value>`;
}

/** @param place names the value in an error. */
function* valuePieces(value: unknown, place: string, depth: number): Generator<string> {
  if (depth > MAX_DEPTH)
    throw overLimit(`The values are nested more than ${MAX_DEPTH} deep. Check that none holds itself.`);
  const type = scalarTypeOf(value);
  const wrapped = isRecord(value) ? wrappedType(value) : undefined;
  if (type) yield* scalarPieces(value, type, place);
  else if (value === null || value === undefined) yield "<value><nil/></value>";
  else if (wrapped) yield* scalarPieces(Object.values(value)[0], wrapped, place);
  else if (Array.isArray(value) || types.isTypedArray(value)) {
    const isFloats = types.isFloat32Array(value) || types.isFloat64Array(value);
    yield "<value><array><data>";
    for (let at = 0; at < value.length; at++) {
      const [item, itemPlace] = [value[at] as unknown, `${place}[${at}]`];
      const short = isFloats ? undefined : shortScalar(item, itemPlace);
      if (short) yield short;
      else yield* isFloats ? scalarPieces(item, "double", itemPlace) : valuePieces(item, itemPlace, depth + 1);
    }
    yield "</data></array></value>";
  } else if (isRecord(value)) {
    yield "<value><struct>";
    for (const key of Object.keys(value).filter((name) => value[name] !== undefined)) {
      const name = escapeText(key);
      if (name === undefined)
        throw badInput(`The name ${describe(key)} in ${shorten(place, 80)} holds a control character.`);
      const short = shortScalar(value[key], `${place}.${key}`);
      yield `<member><name>${name}</name>${short ? `${short}</member>` : ""}`;
      if (short) continue;
      yield* valuePieces(value[key], `${place}.${key}`, depth + 1);
      yield "</member>";
    }
    yield "</struct></value>";
  } else {
    const kind = Object.prototype.toString.call(value).slice(8, -1);
    throw badInput(
      `${shorten(place, 80)} is a ${kind}, which XML-RPC has no type for. Send an array or a plain object.`,
    );
  }
}

function* paramPieces(
  params: unknown[],
  placeOf: (at: number) => string,
  { types: named = [] }: Writing,
): Generator<string> {
  yield "<params>";
  for (let at = 0; at < params.length; at++) {
    const type = named.at(at) ?? "auto";
    yield "<param>";
    if (type === "auto") yield* valuePieces(params[at], placeOf(at), 1);
    else yield* scalarPieces(params[at], type, placeOf(at));
    yield "</param>";
  }
  yield "</params>";
}

async function document(
  start: string,
  pieces: Iterable<string>,
  end: string,
  { maxBytes, signal }: Writing,
): Promise<Buffer> {
  const pause = pacer(signal);
  const parts: Buffer[] = [];
  let length = 0;
  let text = DECLARATION + start;
  const keep = (): void => {
    parts.push(Buffer.from(text));
    length += parts[parts.length - 1].length;
    text = "";
    if (length > maxBytes)
      throw overLimit(`The XML would be larger than ${formatBytes(maxBytes)}. Send less, or raise "Size limit".`);
  };
  for (const piece of pieces) {
    text += piece;
    if (text.length < PIECE_LENGTH) continue;
    keep();
    await pause();
  }
  text += `${end}\n`;
  keep();
  requireMemory(length, "The XML", "Send less.");
  return Buffer.concat(parts);
}

export function writeCall(method: string, params: unknown[], writing: Writing): Promise<Buffer> {
  const pieces = paramPieces(params, (at) => `Parameter ${at + 1}`, writing);
  return document(`<methodCall><methodName>${escapeMarkup(method)}</methodName>`, pieces, "</methodCall>", writing);
}

export function writeResponse(result: unknown, writing: Writing): Promise<Buffer> {
  return document(
    "<methodResponse>",
    paramPieces([result], () => "The result", writing),
    "</methodResponse>",
    writing,
  );
}

/** It must not fail on its text, which is often that of another failure. */
export function writeFault({ faultCode, faultString }: Fault): Buffer {
  const code = `<member><name>faultCode</name>${[...scalarPieces(faultCode, "int", "The fault's code")].join("")}</member>`;
  const text = `<member><name>faultString</name><value><string>${escapeMarkup(faultString)}</string></value></member>`;
  return Buffer.from(
    `${DECLARATION}<methodResponse><fault><value><struct>${code}${text}</struct></value></fault></methodResponse>\n`,
  );
}
