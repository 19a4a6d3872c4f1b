// Talks to the Arduino bootloaders, Optiboot and the older ATmegaBOOT, in their subset of the STK500 protocol.
import { LabError } from "../../base/errors";
import type { AvrPart } from "./parts";
import {
  type MemoryBlock,
  type ChipConnection,
  type Memory,
  type Programmer,
  type AddressRange,
  signatureOf,
} from "./programmer";
import type { Wire } from "./wire";

const [GET_SYNC, GET_PARAMETER, LEAVE, LOAD_ADDRESS] = [0x30, 0x41, 0x51, 0x55];
const [WRITE_PAGE, READ_PAGE, READ_SIGNATURE] = [0x64, 0x74, 0x75];
const MAJOR_VERSION = 0x81;
const END = 0x20;
const [IN_SYNC, OK] = [0x14, 0x10];
const MEMORY_CODES = { flash: 0x46, eeprom: 0x45 };
const SYNC_ANSWER = Buffer.from([IN_SYNC, OK]);

const RESET_PULSE_MS = 100;
/** The chip's clock takes 65 ms to start. */
const START_UP_MS = 100;
/** Longer than Optiboot blinks, when a second request would overrun its UART, and shorter than it then listens. */
const SYNC_TIMEOUT_MS = 700;
const SYNCS_PER_RESET = 2;
const RESETS_PER_SPEED = 2;

const OPTIBOOT_BYTES = 512;
const NANO_BOOT_BYTES = 2048;

export type Board = "uno" | "nano" | "nano-old";

/** The speeds at which a board's bootloader may listen, likeliest first. */
export function bootloaderSpeeds(board: Board | undefined, part: AvrPart | undefined): number[] {
  if (part?.name.startsWith("ATmega168")) return [19_200, 115_200];
  return board === "nano-old" ? [57_600, 115_200] : [115_200, 57_600];
}

function lostSync(): LabError {
  return new LabError(
    "LAB_AVR_NO_ANSWER",
    "The bootloader stopped answering. Check the USB cable and that nothing is wired to pins 0 and 1, then try again.",
  );
}

async function ask(wire: Wire, request: number[], answerLength = 0): Promise<Buffer> {
  wire.send([...request, END]);
  let answer = await wire.receive(answerLength + 2);
  // A slow board answers a sync request that was given up on. No signature begins with OK, so that shows here.
  while (request[0] === READ_SIGNATURE && answer.subarray(0, 2).equals(SYNC_ANSWER)) {
    answer = Buffer.concat([answer.subarray(2), await wire.receive(2)]);
  }
  if (answer.length < answerLength + 2 || answer[0] !== IN_SYNC || answer.at(-1) !== OK) throw lostSync();
  return answer.subarray(1, -1);
}

/** Resets the board at each speed in turn until its bootloader answers. Resolves with that speed. */
async function synchronize(wire: Wire, speeds: number[]): Promise<number> {
  const request = Buffer.from([GET_SYNC, END]);
  for (const baudRate of Array<number[]>(RESETS_PER_SPEED).fill(speeds).flat()) {
    await wire.setBaudRate(baudRate);
    // A capacitor turns the assertion of DTR, or on some adapters RTS, into a pulse on the reset pin.
    await wire.setModemLines(false);
    await wire.pause(RESET_PULSE_MS);
    await wire.setModemLines(true);
    await wire.pause(START_UP_MS);
    for (let attempt = 0; attempt < SYNCS_PER_RESET; attempt++) {
      wire.discard();
      wire.send(request);
      const heard = await wire.receiveThrough(SYNC_ANSWER, SYNC_TIMEOUT_MS);
      if (heard.includes(SYNC_ANSWER)) return baudRate;
      if (!heard.equals(request)) continue;
      throw new LabError(
        "LAB_AVR_NO_ANSWER",
        "The port only echoes what is sent, so its TX is wired to its RX. Remove that link, " +
          "or choose the UPDI programmer if this is a UPDI adapter.",
      );
    }
  }
  throw new LabError(
    "LAB_AVR_NO_ANSWER",
    `No bootloader answers at ${speeds.join(" or ")} baud. Check the port, and unplug whatever is on pins 0 and 1. ` +
      "With a separate adapter, cross TX and RX, and wire DTR to reset through 100 nF or press reset as this starts.",
  );
}

class BootloaderProgrammer implements Programmer {
  readonly details: Programmer["details"];
  readonly readBytes = 256;
  readonly readableBytes: number;
  private readonly end: number;
  private reachesEeprom = false;

  constructor(
    private readonly wire: Wire,
    private readonly part: AvrPart,
    { isOptiboot, baudRate, board }: { isOptiboot: boolean; baudRate: number; board: Board | undefined },
  ) {
    this.details = { bootloader: isOptiboot ? "Optiboot" : "ATmegaBOOT", baudRate };
    this.readableBytes = part.flashBytes - (isOptiboot ? OPTIBOOT_BYTES : NANO_BOOT_BYTES);
    // A new Nano answers just as an Uno does, but its fuses start it 2 KB from the end: code there would brick it.
    this.end = board === "uno" ? this.readableBytes : part.flashBytes - NANO_BOOT_BYTES;
  }

  writable(): Promise<AddressRange & { advice: string }> {
    const onUno = this.end < this.readableBytes ? ' On an Uno, set "Board" to Uno for 1,536 bytes more.' : "";
    const advice = `Make the program smaller, and use the HEX file without "with_bootloader" in its name.${onUno}`;
    return Promise.resolve({ start: 0, end: this.end, advice });
  }

  /** The bootloader erases each page as it writes it, and has no other way to erase. */
  erase(): Promise<Memory[]> {
    return Promise.resolve([]);
  }

  async read(memory: Memory, address: number, length: number): Promise<Uint8Array> {
    await this.check(memory);
    return this.fetch(memory, address, length);
  }

  async write(memory: Memory, { address, bytes }: MemoryBlock): Promise<void> {
    await this.check(memory);
    await this.seek(address);
    await ask(this.wire, [WRITE_PAGE, bytes.length >> 8, bytes.length & 0xff, MEMORY_CODES[memory], ...bytes]);
  }

  readFuses(): Promise<never> {
    const message = "The Arduino bootloader cannot read fuses. That takes an ISP programmer.";
    return Promise.reject(new LabError("LAB_AVR_UNSUPPORTED", message));
  }

  /**
   * The stock Optiboot takes a request for EEPROM as one for flash, and so would overwrite the program. It gives
   * itself away by returning its own code for an EEPROM address in the boot section.
   */
  private async check(memory: Memory): Promise<void> {
    if (memory === "flash" || this.reachesEeprom) return;
    const address = this.part.flashBytes - OPTIBOOT_BYTES;
    const code = await this.fetch("flash", address, 32);
    this.reachesEeprom = !code.equals(await this.fetch("eeprom", address, 32));
    if (this.reachesEeprom) return;
    throw new LabError(
      "LAB_AVR_UNSUPPORTED",
      "This board's bootloader cannot reach the EEPROM, as is usual on an Uno or a new Nano. " +
        "Read and write it from a sketch, or with an ISP programmer.",
    );
  }

  private async fetch(memory: Memory, address: number, length: number): Promise<Buffer> {
    await this.seek(address);
    return ask(this.wire, [READ_PAGE, length >> 8, length & 0xff, MEMORY_CODES[memory]], length);
  }

  /** The bootloaders count in words, in EEPROM too. */
  private async seek(address: number): Promise<void> {
    await ask(this.wire, [LOAD_ADDRESS, (address >> 1) & 0xff, address >> 9]);
  }
}

export async function connectArduino(wire: Wire, speeds: number[], board: Board | undefined): Promise<ChipConnection> {
  const baudRate = await synchronize(wire, speeds);
  const signature = signatureOf(await ask(wire, [READ_SIGNATURE], 3));
  // ATmegaBOOT is at version 1, and Optiboot began above that.
  const isOptiboot = (await ask(wire, [GET_PARAMETER, MAJOR_VERSION], 1))[0] > 1;
  return {
    signature,
    programmer: (part) => new BootloaderProgrammer(wire, part, { isOptiboot, baudRate, board }),
    leave: async () => void (await ask(wire, [LEAVE])),
  };
}
