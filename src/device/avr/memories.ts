// Reads, writes and verifies whole memories, a page at a time.
import { LabError } from "../../base/errors";
import type { AvrPart } from "./parts";
import {
  type MemoryBlock,
  hexNumber,
  isErased,
  type Memory,
  type Programmer,
  type AddressRange,
  stepsOf,
} from "./programmer";

export type FlashProgress = (
  stage: "connecting" | "erasing" | "writing" | "verifying" | "reading",
  fraction: number,
) => void;

/** Puts blocks into the content of a memory, and gives the addresses of the pages that they touch. */
function overlay(content: Uint8Array, blocks: MemoryBlock[], pageBytes: number): number[] {
  const pages = new Set<number>();
  for (const { address, bytes } of blocks) {
    content.set(bytes, address);
    const touched = { start: address - (address % pageBytes), end: address + bytes.length };
    for (const page of stepsOf(touched, pageBytes)) pages.add(page);
  }
  return [...pages];
}

/** Joins neighbouring pages into ranges of at most `maxBytes`. */
function joinPages(pages: number[], pageBytes: number, maxBytes: number): AddressRange[] {
  const ranges: AddressRange[] = [];
  for (const page of pages) {
    const last = ranges.at(-1);
    if (last?.end === page && page % maxBytes !== 0) last.end += pageBytes;
    else ranges.push({ start: page, end: page + pageBytes });
  }
  return ranges;
}

export class Memories {
  constructor(
    private readonly programmer: Programmer,
    readonly part: AvrPart,
    private readonly progress: FlashProgress,
  ) {}

  /** The flash up to its last programmed word. */
  async readFlash(): Promise<Buffer> {
    const content = await this.read("flash", this.programmer.readableBytes);
    const used = content.findLastIndex((byte) => byte !== 0xff) + 1;
    return content.subarray(0, used + (used % 2));
  }

  readEeprom(): Promise<Buffer> {
    return this.read("eeprom", this.part.eepromBytes);
  }

  /** Resolves with the memories that were erased. */
  async eraseFlash(room: AddressRange): Promise<Memory[]> {
    const erased = await this.erase(room);
    if (erased.includes("flash")) return erased;
    await this.writeFlash(room, [{ address: room.start, bytes: Buffer.alloc(room.end - room.start, 0xff) }]);
    return ["flash"];
  }

  /** Resolves with the memories that were erased first. */
  async writeFlash(room: AddressRange, blocks: MemoryBlock[]): Promise<Memory[]> {
    const { flashBytes, flashPageBytes } = this.part;
    const content = Buffer.alloc(flashBytes, 0xff);
    const pages = overlay(content, blocks, flashPageBytes);
    const erased = await this.erase(room);
    const isDone = (page: number): boolean =>
      erased.includes("flash") && isErased(content.subarray(page, page + flashPageBytes));
    const changed = pages.filter((page) => !isDone(page));
    await this.write("flash", content, changed, flashPageBytes);
    await this.verify("flash", content, pages, flashPageBytes);
    return erased;
  }

  /** Keeps the bytes that the blocks leave out, and spares the pages that hold the right values already. */
  async writeEeprom(blocks: MemoryBlock[]): Promise<void> {
    const size = this.part.eepromPageBytes;
    const before = await this.readEeprom();
    const content = Buffer.from(before);
    const pages = overlay(content, blocks, size);
    const changed = pages.filter((page) => content.compare(before, page, page + size, page, page + size) !== 0);
    await this.write("eeprom", content, changed, size);
    await this.verify("eeprom", content, pages, size);
  }

  private erase(room: AddressRange): Promise<Memory[]> {
    this.progress("erasing", 0);
    return this.programmer.erase(room, (fraction) => this.progress("erasing", fraction));
  }

  private async read(memory: Memory, end: number): Promise<Buffer> {
    const { readBytes } = this.programmer;
    const pieces = [];
    for (const address of stepsOf({ start: 0, end }, readBytes)) {
      this.progress("reading", address / end);
      pieces.push(await this.programmer.read(memory, address, Math.min(readBytes, end - address)));
    }
    return Buffer.concat(pieces);
  }

  private async write(memory: Memory, content: Buffer, pages: number[], pageBytes: number): Promise<void> {
    for (const [index, address] of pages.entries()) {
      this.progress("writing", index / pages.length);
      await this.programmer.write(memory, { address, bytes: content.subarray(address, address + pageBytes) });
    }
  }

  private async verify(memory: Memory, content: Buffer, pages: number[], pageBytes: number): Promise<void> {
    const ranges = joinPages(pages, pageBytes, this.programmer.readBytes);
    for (const [index, { start, end }] of ranges.entries()) {
      this.progress("verifying", index / ranges.length);
      const found = await this.programmer.read(memory, start, end - start);
      const wrong = found.findIndex((byte, at) => byte !== content[start + at]);
      if (wrong < 0) continue;
      const address = start + wrong;
      throw new LabError(
        "LAB_AVR_VERIFY",
        `The ${memory} holds ${hexNumber(found[wrong])} at ${hexNumber(address)}, not ${hexNumber(content[address])}. ` +
          "Check the chip's supply, shorten the wires and write again. If the same address fails, the chip is worn.",
        { address },
      );
    }
  }
}
