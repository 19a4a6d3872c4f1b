// Intel HEX files, as compilers write them and as people save them.
import MemoryMap from "nrf-intel-hex";
import { badInput, describe, messageOf } from "../../base/errors";
import type { MemoryBlock, Memory } from "./programmer";

/** avr-gcc gives each memory but flash an address range of its own, 64 KB long. */
const SECTIONS: Record<number, string> = {
  0x81: "eeprom",
  0x82: "fuses",
  0x83: "lock bits",
  0x84: "signature",
  0x85: "user row",
};
const SECTION_BYTES = 0x10000;

export interface Image {
  /** In the order of their addresses. */
  blocks: MemoryBlock[];
  /** The other memories for which the file holds data. */
  skipped: string[];
}

function readRecords(text: string): MemoryMap {
  // Editors and mail add blank lines and spaces, and DOS ended a file with Ctrl-Z.
  const lines = text.replace("\x1a", "").split(/\r\n?|\n/);
  const records = lines.flatMap((line, index) => (line.trim() ? [{ text: line.trim(), line: index + 1 }] : []));
  if (records.length === 0) throw badInput("The HEX file is empty. Send its text, or the name of a firmware.");
  const stray = records.find((record) => !/^:(?:[0-9a-f]{2}){5,260}$/i.test(record.text));
  if (stray) {
    const cure = stray === records[0] ? "Send the content of a .hex file" : "Export or copy the file again";
    throw badInput(`Line ${stray.line}, ${describe(stray.text)}, is no Intel HEX record. ${cure}.`);
  }
  try {
    return MemoryMap.fromHex(records.map((record) => record.text).join("\n"));
  } catch (error) {
    const reason = messageOf(error)
      .replace(/ \(:.*/, "")
      .replace(/(?<=at )record (\d+)/, (_, count: string) => `line ${records[Number(count) - 1].line}`);
    throw badInput(`The HEX file is damaged or cut short: ${reason}. Export or copy it again.`);
  }
}

/** The part of a HEX file that is meant for one memory. Every checksum is checked. */
export function parseHex(text: string, memory: Memory): Image {
  const sections = new Map<string, MemoryBlock[]>();
  for (const [address, bytes] of readRecords(text)) {
    if (bytes.length === 0) continue;
    const section = SECTIONS[Math.floor(address / SECTION_BYTES)] as string | undefined;
    const blocks = sections.get(section ?? "flash") ?? [];
    blocks.push({ address: section ? address % SECTION_BYTES : address, bytes });
    sections.set(section ?? "flash", blocks);
  }
  // An .eep file holds the EEPROM alone, from address zero.
  const wanted = sections.has(memory) || sections.size > 1 ? memory : "flash";
  const blocks = sections.get(wanted);
  if (!blocks) throw badInput(`The HEX file holds no data for the ${memory}. Check the file and the operation.`);
  return { blocks, skipped: [...sections.keys()].filter((section) => section !== wanted) };
}

/** A HEX file of bytes that start at address zero. */
export function formatHex(bytes: Uint8Array): string {
  return `${new MemoryMap([[0, bytes]]).asHexString()}\n`;
}
