// Drives the two kinds of memory controller behind UPDI. That of tinyAVR and megaAVR 0 acts on a page buffer when it
// is given a command. That of AVR Dx is put into a mode, and then acts on each write to memory.
import { setTimeout as sleep } from "node:timers/promises";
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
import { MAX_REPEATS, type UpdiLink } from "./updi-link";

const COMMAND = 0x1000;
const STATUS = 0x1002;
const BUSY = 0x03;
const EEPROM_ADDRESS = 0x1400;
const BUSY_LIMIT_MS = 2000;

const BUFFERED = { writePage: 0x01, erasePage: 0x02, eraseAndWritePage: 0x03, eraseChip: 0x05 };
const MODAL = { none: 0x00, writeFlash: 0x02, erasePage: 0x08, eraseAndWriteEeprom: 0x13, eraseChip: 0x20 };

const FUSE_COUNT = 9;
const BOOT_SIZE_FUSE = 8;
const SYSTEM_FUSE = 5;
const KEEP_EEPROM = 0x01;

interface Layout {
  flashAddress: number;
  fuseAddress: number;
  /** The unit of the fuse that sizes the boot section. */
  bootBlockBytes: number;
  errorBits: number;
  /** Each fuse's place, by its name in the data sheet. */
  fuses: Record<string, number>;
}

function layoutOf({ name, family }: AvrPart): Layout {
  const isDx = family === "dx";
  const hasTimerD = /^ATtiny\d+1\d$/.test(name);
  return {
    flashAddress: isDx ? 0x800000 : family === "mega0" ? 0x4000 : 0x8000,
    fuseAddress: isDx ? 0x1050 : 0x1280,
    bootBlockBytes: isDx ? 512 : 256,
    errorBits: isDx ? 0x70 : 0x04,
    fuses: {
      WDTCFG: 0,
      BODCFG: 1,
      OSCCFG: 2,
      ...(hasTimerD && { TCD0CFG: 4 }),
      SYSCFG0: SYSTEM_FUSE,
      SYSCFG1: 6,
      [isDx ? "CODESIZE" : "APPEND"]: 7,
      [isDx ? "BOOTSIZE" : "BOOTEND"]: BOOT_SIZE_FUSE,
    },
  };
}

/** Resolves with the first reading that is ready, or with one that was begun after the time was up. */
export async function pollUntil(
  read: () => Promise<number>,
  isReady: (value: number) => boolean,
  limitMs: number,
): Promise<number> {
  const deadline = performance.now() + limitMs;
  for (;;) {
    const isLast = performance.now() > deadline;
    const value = await read();
    if (isReady(value) || isLast) return value;
    await sleep(2);
  }
}

export class UpdiProgrammer implements Programmer {
  readonly details = {};
  readonly readBytes = 2 * MAX_REPEATS;
  readonly readableBytes: number;
  private readonly layout: Layout;
  private fuses: Buffer | undefined;
  /** The mode of an AVR Dx. The reset that began programming cleared it. */
  private mode = MODAL.none;

  constructor(
    private readonly link: UpdiLink,
    private readonly part: AvrPart,
    private readonly overwriteBootloader: boolean,
  ) {
    this.layout = layoutOf(part);
    this.readableBytes = part.flashBytes;
  }

  async writable(): Promise<AddressRange & { advice: string }> {
    const end = this.part.flashBytes;
    const bootBytes = (await this.fuseBytes())[BOOT_SIZE_FUSE] * this.layout.bootBlockBytes;
    const isReserved = bootBytes > 0 && bootBytes < end && !this.overwriteBootloader;
    const hasBootloader = isReserved && !isErased(await this.read("flash", 0, this.part.flashPageBytes));
    const advice = `Link the program to start at ${hexNumber(bootBytes)}, or tick "Overwrite a bootloader".`;
    return { start: hasBootloader ? bootBytes : 0, end, advice };
  }

  async erase(range: AddressRange, progress: (fraction: number) => void): Promise<Memory[]> {
    const isModal = this.part.family === "dx";
    if (range.start === 0) {
      const keepsEeprom = (await this.fuseBytes())[SYSTEM_FUSE] & KEEP_EEPROM;
      await (isModal ? this.enterMode(MODAL.eraseChip) : this.link.store(COMMAND, BUFFERED.eraseChip));
      await this.finish();
      return keepsEeprom ? ["flash"] : ["flash", "eeprom"];
    }
    if (isModal) await this.enterMode(MODAL.erasePage);
    for (const address of stepsOf(range, this.part.flashPageBytes)) {
      // A write of any value names the page.
      await this.link.store(this.layout.flashAddress + address, 0xff);
      if (!isModal) await this.link.store(COMMAND, BUFFERED.erasePage);
      await this.finish();
      progress(address / range.end);
    }
    return ["flash"];
  }

  async read(memory: Memory, address: number, length: number): Promise<Uint8Array> {
    await this.enterMode(MODAL.none);
    if (memory === "flash") return this.link.loadBlock(this.layout.flashAddress + address, length, 2);
    const pieces = [];
    for (const at of stepsOf({ start: 0, end: length }, MAX_REPEATS)) {
      pieces.push(await this.link.loadBlock(EEPROM_ADDRESS + address + at, Math.min(MAX_REPEATS, length - at), 1));
    }
    return Buffer.concat(pieces);
  }

  async write(memory: Memory, { address, bytes }: MemoryBlock): Promise<void> {
    const isFlash = memory === "flash";
    const isModal = this.part.family === "dx";
    if (isModal) await this.enterMode(isFlash ? MODAL.writeFlash : MODAL.eraseAndWriteEeprom);
    if (isFlash) await this.link.storeBlock(this.layout.flashAddress + address, bytes, 2);
    else if (isModal) await this.link.store(EEPROM_ADDRESS + address, bytes[0]);
    else await this.link.storeBlock(EEPROM_ADDRESS + address, bytes, 1);
    // The page buffer needs no clearing: every reset, write and erase leaves it clear.
    if (!isModal) await this.link.store(COMMAND, isFlash ? BUFFERED.writePage : BUFFERED.eraseAndWritePage);
    await this.finish();
  }

  async readFuses(): Promise<Record<string, number>> {
    const bytes = await this.fuseBytes();
    return Object.fromEntries(Object.entries(this.layout.fuses).map(([name, index]) => [name, bytes[index]]));
  }

  private async fuseBytes(): Promise<Buffer> {
    return (this.fuses ??= await this.link.loadBlock(this.layout.fuseAddress, FUSE_COUNT, 1));
  }

  /** The controller refuses to go from one mode straight to another. */
  private async enterMode(mode: number): Promise<void> {
    if (mode === this.mode) return;
    if (this.mode !== MODAL.none) await this.link.store(COMMAND, MODAL.none);
    if (mode !== MODAL.none) await this.link.store(COMMAND, mode);
    this.mode = mode;
  }

  private async finish(): Promise<void> {
    const status = await pollUntil(
      () => this.link.load(STATUS),
      (bits) => !(bits & BUSY),
      BUSY_LIMIT_MS,
    );
    if (!(status & (BUSY | this.layout.errorBits))) return;
    throw new LabError(
      "LAB_AVR_VERIFY",
      `The chip could not write its memory (status ${hexNumber(status)}). Check its supply voltage, then try again.`,
    );
  }
}
