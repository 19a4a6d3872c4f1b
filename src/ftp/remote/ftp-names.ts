// Names between text and the bytes of an FTP server. A byte that the encoding cannot read is kept as the lone
// surrogate U+DC00 plus its value, as in PEP 383, so that the file can still be named in a command.
import { isAscii } from "node:buffer";
import iconv from "iconv-lite";

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;
/** Telnet's "interpret as command". RFC 959 has it doubled within a name, and few servers expect that. */
export const IAC = 0xff;

function encodeLossy(text: string, encoding: string): Buffer {
  return iconv.encode(text, encoding, { addBOM: false });
}

function decodeLossy(bytes: Buffer, encoding: string): string {
  return iconv.decode(bytes, encoding, { stripBOM: false });
}

export function decodeLine(bytes: Buffer, encoding: string): string {
  if (isAscii(bytes)) return bytes.toString("latin1");
  const text = decodeLossy(bytes, encoding);
  if (!text.includes("\ufffd") && encodeLossy(text, encoding).equals(bytes)) return text;
  const escape = (byte: string): string => String.fromCharCode(ESCAPE_BASE + byte.charCodeAt(0));
  return bytes.toString("latin1").replace(/[\x80-\xff]/g, escape);
}

/** Undefined where the encoding lacks one of the characters. */
export function encodeLine(text: string, encoding: string): Buffer | undefined {
  const utf8 = Buffer.from(text);
  if (isAscii(utf8)) return utf8;
  const pieces: Buffer[] = [];
  for (const piece of text.split(ESCAPED_BYTE)) {
    const isByte = ESCAPED_BYTE.test(piece);
    const bytes = isByte ? Buffer.of(piece.charCodeAt(0) - ESCAPE_BASE) : encodeLossy(piece, encoding);
    if (!isByte && decodeLossy(bytes, encoding) !== piece) return undefined;
    pieces.push(bytes);
  }
  return Buffer.concat(pieces);
}

export function withDoubledIac(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString("latin1").replaceAll("\xff", "\xff\xff"), "latin1");
}

export function hasEscapedBytes(name: string): boolean {
  return ESCAPED_BYTE.test(name);
}

/** Whether a listed name was not in the server's encoding. Over SFTP its bytes are lost, and it holds U+FFFD. */
export function isUndecoded(name: string): boolean {
  return hasEscapedBytes(name) || name.includes("\ufffd");
}
