// Writes data as C source, for the headers of sounds and pictures.
import { inSlices } from "./pace";

/** avr-gcc's limit for one object. */
export const MAX_AVR_ARRAY_BYTES = 32_767;
/** As text this is 24 MB, which is about all that the next node can write without holding the event loop. */
export const MAX_HEADER_DATA_BYTES = 6_000_000;

const MAX_NAME_LENGTH = 32;
const VALUES_A_LINE = 24;
const TEXT_SLICE_BYTES = 1 << 20;
const NEW_LINE = "\n  ";
const NEW_LINE_TEXT = Buffer.from(NEW_LINE.padEnd(4)).readUInt32LE();
/** The four characters of each byte's value and its comma, as one word. */
const BYTE_TEXTS = Uint32Array.from({ length: 256 }, (_, byte) => Buffer.from(`${byte},`.padStart(4)).readUInt32LE());

/** A piece of source: text, or bytes to be written out as numbers. */
export type SourcePart = string | Uint8Array;
export type CValues = Uint8Array | Int16Array | Uint16Array;

/** Any text as lower-case letters, digits and single underscores, to be part of a name. Undefined where none are left. */
export function identifierPart(text: string): string | undefined {
  const words = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{Mark}/gu, "")
    .replaceAll("ß", "ss")
    .match(/[a-z0-9]+/g);
  return words?.join("_").slice(0, MAX_NAME_LENGTH).replace(/_$/, "");
}

function valuesPart(values: CValues): SourcePart {
  if (values instanceof Uint8Array) return values;
  const lines: string[] = [];
  for (let at = 0; at < values.length; at += VALUES_A_LINE) {
    lines.push(NEW_LINE + values.subarray(at, at + VALUES_A_LINE).join());
  }
  return lines.join();
}

/** The definition of a constant array, and a blank line. */
export function cArray(identifier: string, values: CValues, { isProgmem }: { isProgmem: boolean }): SourcePart[] {
  const type = values instanceof Uint8Array ? "uint8_t" : values instanceof Int16Array ? "int16_t" : "uint16_t";
  return [`static const ${type} ${identifier}[]${isProgmem ? " PROGMEM" : ""} = {`, valuesPart(values), "\n};\n\n"];
}

function textLength(part: SourcePart): number {
  if (typeof part === "string") return part.length;
  return Math.ceil(part.length / VALUES_A_LINE) * NEW_LINE.length + 4 * part.length - 1;
}

/** One store for each value. The last comma lies past the part's end, where the next part replaces it. */
function writeByteLines(text: DataView, at: number, bytes: Uint8Array): void {
  for (let first = 0; first < bytes.length; first += VALUES_A_LINE) {
    text.setUint32(at, NEW_LINE_TEXT, true);
    at += NEW_LINE.length;
    for (let index = first, end = Math.min(bytes.length, first + VALUES_A_LINE); index < end; index++, at += 4) {
      text.setUint32(at, BYTE_TEXTS[bytes[index]], true);
    }
  }
}

/** In ASCII. As a string, megabytes of it would be copied in joining it, and twice more in leaving a worker. */
export function joinSource(parts: readonly SourcePart[]): Buffer {
  const text = Buffer.alloc(parts.reduce((sum, part) => sum + textLength(part), 0));
  const view = new DataView(text.buffer, text.byteOffset);
  let at = 0;
  for (const part of parts) {
    if (typeof part === "string") text.write(part, at, "latin1");
    else writeByteLines(view, at, part);
    at += textLength(part);
  }
  return text;
}

/** What `joinSource` gave, as a string. In slices, because making megabytes into one at once holds the event loop. */
export async function sourceText(ascii: Buffer, signal: AbortSignal): Promise<string> {
  let text = "";
  const append = (start: number, end: number): void => {
    text += ascii.toString("latin1", start, end);
  };
  await inSlices(ascii.length, TEXT_SLICE_BYTES, append, signal);
  return text;
}
