// A browser sends the query of a link in the character set of its page.
import { decodeText } from "../../base/text";

const escapeTables = new Map<string, Map<string, string>>();

/** Node encodes only Unicode, so the way back comes from decoding every sequence of one or two bytes. */
function escapeTable(charset: string): Map<string, string> {
  const known = escapeTables.get(charset);
  if (known) return known;
  const sequences: number[][] = [];
  for (let lead = 0x80; lead <= 0xff; lead++) {
    sequences.push([lead]);
    for (let trail = 0x40; trail < 0xff; trail++) sequences.push([lead, trail]);
  }
  const characters = decodeText(Buffer.from(sequences.flatMap((bytes) => [...bytes, 0x0a])), charset).split("\n");
  const table = new Map<string, string>();
  characters.forEach((character, at) => {
    if (character.length !== 1 || table.has(character)) return;
    table.set(character, sequences[at].map((byte) => `%${byte.toString(16).toUpperCase()}`).join(""));
  });
  escapeTables.set(charset, table);
  return table;
}

/** Percent-encodes a link's query in the page's character set. Its path and fragment are always UTF-8. */
export function encodeQuery(link: string, charset: string): string {
  if (charset === "utf-8") return link;
  const escape = (character: string): string =>
    escapeTable(charset).get(character) ?? `%26%23${character.codePointAt(0)}%3B`;
  return link.replace(
    /^([^?#]*\?)([^#]*)/,
    (_all, before: string, query: string) => before + query.replace(/\P{ASCII}/gu, escape),
  );
}
