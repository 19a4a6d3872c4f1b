import type { AvrPart } from "./parts";

export type Memory = "flash" | "eeprom";

/** Bytes at an address within one memory. */
export interface MemoryBlock {
  address: number;
  bytes: Uint8Array;
}

/** The addresses from `start` up to, but not including, `end`. */
export interface AddressRange {
  start: number;
  end: number;
}

/** What the operations need of a connected chip, whichever way it is reached. */
export interface Programmer {
  /** Facts for the result. */
  readonly details: { bootloader?: string; baudRate?: number };
  /** The most that one `read` may ask for. */
  readonly readBytes: number;
  /** How much of the flash is worth reading: what could not be written back is not. */
  readonly readableBytes: number;
  /** The flash that may be written, and what to tell a user whose image lies outside it. */
  writable(): Promise<AddressRange & { advice: string }>;
  /** Readies a range of flash for writing. Resolves with what that erased. */
  erase(range: AddressRange, progress: (fraction: number) => void): Promise<Memory[]>;
  read(memory: Memory, address: number, length: number): Promise<Uint8Array>;
  /** Writes one whole page. */
  write(memory: Memory, page: MemoryBlock): Promise<void>;
  readFuses(): Promise<Record<string, number>>;
}

/** A chip that has answered. */
export interface ChipConnection {
  /** Undefined while the chip is locked, which hides it. */
  signature: string | undefined;
  /** Erases a locked chip, if it can be `part`, and then learns its signature. */
  unlock?(part: AvrPart): Promise<void>;
  programmer(part: AvrPart): Programmer;
  /** Lets the chip run its program. */
  leave(): Promise<void>;
}

export function hexNumber(value: number): string {
  return `0x${value.toString(16).toUpperCase().padStart(2, "0")}`;
}

export function signatureOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("hex").toUpperCase();
}

export function isErased(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === 0xff);
}

/** The first address of each piece of a range. */
export function stepsOf({ start, end }: AddressRange, stepBytes: number): number[] {
  return Array.from({ length: Math.ceil((end - start) / stepBytes) }, (_, index) => start + index * stepBytes);
}

/** The address after the last of some blocks, which are in order. */
export function endOf(blocks: MemoryBlock[]): number {
  const last = blocks[blocks.length - 1];
  return last.address + last.bytes.length;
}
