import { badInput, describe, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { decodeText, readText } from "../../base/text";
import { isBytes } from "../../base/values";

/** Some seven hours of BPSK31. */
const MAX_BYTES = 100_000;
const BYTE_ORDER_MARKS = [Buffer.of(0xef, 0xbb, 0xbf), Buffer.of(0xff, 0xfe), Buffer.of(0xfe, 0xff)];

function checkSize(length: number): void {
  if (length <= MAX_BYTES) return;
  throw overLimit(`The text is longer than ${counted(MAX_BYTES, "byte")}. Send it in several transmissions.`);
}

/**
 * The bytes to send for a string, a number or a Buffer. A Buffer goes out as it is, unless a byte-order mark shows it
 * to be a text file and `binary` is false: other stations read neither the mark nor UTF-16.
 */
export function bytesToSend(payload: unknown, binary: boolean): Uint8Array {
  let bytes: Uint8Array;
  if (isBytes(payload)) {
    checkSize(payload.length / 2);
    const marked = BYTE_ORDER_MARKS.some((mark) => mark.equals(payload.subarray(0, mark.length)));
    bytes = marked && !binary ? Buffer.from(decodeText(payload)) : payload;
  } else if (typeof payload === "string") {
    checkSize(payload.length);
    bytes = Buffer.from(readText(payload));
  } else if (typeof payload === "number" && Number.isFinite(payload)) {
    bytes = Buffer.from(String(payload));
  } else {
    throw badInput(`Expected text to send, as a string, a number or a Buffer, but got ${describe(payload)}.`);
  }
  if (bytes.length === 0) throw badInput("There is no text to send. Put at least one character in msg.payload.");
  checkSize(bytes.length);
  return bytes;
}
