import { decodeText } from "./text";
import { asBuffer } from "./values";

/** The text of an XML file, by its byte-order mark or the encoding that it declares. */
export function decodeXml(bytes: Uint8Array): string {
  const head = asBuffer(bytes).toString("latin1", 0, 200);
  return decodeText(bytes, /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(head)?.[1]);
}
