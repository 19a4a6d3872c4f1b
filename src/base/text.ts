import { isUtf8 } from "node:buffer";
import { badInput, describe } from "./errors";
import { asBuffer, isBytes } from "./values";

/** Bytes 0x80 to 0x9F of Windows-1252. Some Node versions decode that label as Latin-1, which lacks them. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

function decodeAs(bytes: Uint8Array, encoding: string): string {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding);
  } catch {
    throw badInput(`The character set ${describe(encoding)} is unknown. Save the file as UTF-8.`);
  }
  if (decoder.encoding !== "windows-1252") return decoder.decode(bytes);
  return asBuffer(bytes)
    .toString("latin1")
    .replace(/[\x80-\x9F]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]);
}

/** The encoding that a byte-order mark names, or that the zero bytes of unmarked UTF-16 give away. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const pairs = Math.min(bytes.length >> 1, 256);
  const zeros = [0, 0];
  for (let at = 0; at < 2 * pairs; at++) if (bytes[at] === 0) zeros[at & 1]++;
  if (zeros[1] > pairs / 2 && zeros[0] <= pairs / 8) return "utf-16le";
  if (zeros[0] > pairs / 2 && zeros[1] <= pairs / 8) return "utf-16be";
  return undefined;
}

function count(text: string, pattern: RegExp): number {
  return text.length - text.replace(pattern, "").length;
}

/**
 * Decodes a text file as people save it: by its byte-order mark, else by a legacy character set that it declares,
 * else as UTF-8, or as Windows-1252 where it is mostly not that. A declared Unicode form is not trusted: .NET, for one,
 * declares UTF-16 however the text is saved later.
 */
export function decodeText(bytes: Uint8Array, declared = "utf-8"): string {
  const encoding = markedEncoding(bytes) ?? (/^utf-?(8|16)/i.test(declared) ? undefined : declared);
  if (encoding) return decodeAs(bytes, encoding);
  const text = decodeAs(bytes, "utf-8");
  if (!text.includes("\uFFFD") || isUtf8(bytes)) return text;
  // One stray byte among sound UTF-8 does not make it a legacy file.
  return count(text, /[^\p{ASCII}\uFFFD]/gu) >= count(text, /\uFFFD/g) ? text : decodeAs(bytes, "windows-1252");
}

/** The text of a payload that is a string or a file's Buffer. `wanted` names it in the error for anything else. */
export function readText(payload: unknown, wanted = "text"): string {
  if (typeof payload === "string") return payload.replace(/^\uFEFF/, "");
  if (isBytes(payload)) return decodeText(payload);
  throw badInput(`Expected ${wanted}, as a string or a Buffer, but got ${describe(payload)}.`);
}
