// Carries a programming job out on a chip, with either programmer.
import { badInput, codeOf, LabError } from "../../base/errors";
import { closePort, openPort } from "../serial/port";
import { connectArduino } from "./arduino";
import type { FlashTask, Operation } from "./flash-task";
import { Memories, type FlashProgress } from "./memories";
import { AVR_PARTS, type AvrPart } from "./parts";
import { type ChipConnection, endOf, hexNumber, type Memory, type Programmer } from "./programmer";
import { connectUpdi } from "./updi";
import { Wire } from "./wire";

const RESTING_BAUD = 9600;

export interface FlashResult {
  operation: Operation;
  programmer: FlashTask["programmer"];
  /** Missing where the chip is locked or unknown. */
  part?: string;
  signature?: string;
  locked?: boolean;
  flashBytes?: number;
  eepromBytes?: number;
  bootloader?: string;
  baudRate?: number;
  firmware?: string;
  /** How many bytes of the image were written, or were read. */
  bytes?: number;
  verified?: boolean;
  /** The memories that were erased as a whole. */
  erased?: Memory[];
  /** The memories for which the file held data that was not written. */
  skipped?: string[];
  fuses?: Record<string, number>;
  /** What was read. */
  data?: Buffer;
}

function wrongChip(signature: string, found: AvrPart | undefined, expected: AvrPart | undefined): LabError {
  const message = found
    ? `The chip is an ${found.name}, not an ${expected?.name}. Check which board is wired to this port, and the part.`
    : `The chip's signature ${signature} is that of no supported part. Check its power and ground, and shorten the wires.`;
  return new LabError("LAB_AVR_WRONG_CHIP", message, { signature, part: found?.name });
}

async function unlock(connection: ChipConnection, { operation, eraseLocked, parts }: FlashTask): Promise<string> {
  if (eraseLocked && (operation === "write" || operation === "erase")) await connection.unlock?.(parts[0]);
  if (connection.signature) return connection.signature;
  throw new LabError(
    "LAB_AVR_LOCKED",
    'The chip is locked, and only erasing all of it opens it. To do that, tick "Erase a locked chip" and write or erase.',
  );
}

async function write(programmer: Programmer, memories: Memories, task: FlashTask): Promise<Memory[]> {
  const { blocks } = task.image;
  const room = await programmer.writable();
  if (blocks[0].address < room.start || endOf(blocks) > room.end) {
    const span = (start: number, end: number): string => `${hexNumber(start)} to ${hexNumber(end - 1)}`;
    throw badInput(
      `The image (${span(blocks[0].address, endOf(blocks))}) would overwrite the bootloader, ` +
        `which leaves ${span(room.start, room.end)}. ${room.advice}`,
    );
  }
  return memories.writeFlash(room, blocks);
}

async function operate(programmer: Programmer, memories: Memories, task: FlashTask): Promise<Partial<FlashResult>> {
  const { blocks, skipped } = task.image;
  const written = { bytes: blocks.reduce((sum, { bytes }) => sum + bytes.length, 0), verified: true, skipped };
  const read = (data: Buffer): Partial<FlashResult> => ({ bytes: data.length, data });
  switch (task.operation) {
    case "identify":
      return { locked: false, flashBytes: memories.part.flashBytes, eepromBytes: memories.part.eepromBytes };
    case "erase":
      return { erased: await memories.eraseFlash(await programmer.writable()) };
    case "write": {
      const erased = await write(programmer, memories, task);
      return { ...written, erased, ...(task.firmware && { firmware: task.firmware }) };
    }
    case "write-eeprom":
      await memories.writeEeprom(blocks);
      return written;
    case "read":
      return read(await memories.readFlash());
    case "read-eeprom":
      return read(await memories.readEeprom());
    case "read-fuses":
      return { fuses: await programmer.readFuses() };
  }
}

async function work(
  connection: ChipConnection,
  task: FlashTask,
  progress: FlashProgress,
): Promise<Partial<FlashResult>> {
  const wasLocked = connection.signature === undefined;
  if (wasLocked && task.operation === "identify") return { locked: true };
  const signature = connection.signature ?? (await unlock(connection, task));
  const part = AVR_PARTS.find((candidate) => candidate.signature === signature);
  if (!part && task.operation === "identify" && task.parts.length === 0) return { signature, locked: false };
  if (!part || (task.parts.length > 0 && !task.parts.includes(part)))
    throw wrongChip(signature, part, task.parts.at(0));

  const programmer = connection.programmer(part);
  const result = await operate(programmer, new Memories(programmer, part, progress), task);
  // The erase that opens a locked chip takes the EEPROM with it, whatever the fuses say.
  if (wasLocked) result.erased = ["flash", "eeprom"];
  return { part: part.name, signature, ...programmer.details, ...result };
}

async function converse(task: FlashTask, wire: Wire, progress: FlashProgress): Promise<FlashResult> {
  const { operation, programmer, speeds, board, overwriteBootloader = false } = task;
  const connection = await (programmer === "updi"
    ? connectUpdi(wire, speeds[0], overwriteBootloader)
    : connectArduino(wire, speeds, board));
  let result: Partial<FlashResult>;
  try {
    result = await work(connection, task, progress);
  } catch (error) {
    // A chip that was refused gets its program back. On a dead link that would only add a wait.
    if (!codeOf(error)?.startsWith("LAB_AVR_NO_")) await connection.leave().catch(() => undefined);
    throw error;
  }
  await connection.leave();
  return { operation, programmer, ...result };
}

/** Opens the serial port at `path`, does what `planFlash` settled, and closes the port. */
export async function runFlash(
  task: FlashTask,
  path: string,
  { signal, onProgress }: { signal?: AbortSignal; onProgress?: FlashProgress } = {},
): Promise<FlashResult> {
  const progress: FlashProgress = (stage, fraction) => {
    signal?.throwIfAborted();
    onProgress?.(stage, fraction);
  };
  progress("connecting", 0);
  const frame = task.programmer === "updi" ? ({ parity: "even", stopBits: 2 } as const) : {};
  const port = await openPort({ path, baudRate: task.speeds[0], ...frame });
  const wire = new Wire(port, signal);
  try {
    return await converse(task, wire, progress);
  } finally {
    // avrdude cannot open a virtual port that is left at UPDI's speed and frame: it finds only the parity to change,
    // which such a port refuses.
    if (task.programmer === "updi") await wire.setBaudRate(RESTING_BAUD).catch(() => undefined);
    await closePort(port);
  }
}
