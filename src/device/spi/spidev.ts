// One full-duplex transfer on a Linux spidev device. Node's fs has no ioctl, so libc's is called through koffi.
import fs from "node:fs/promises";
import { getSystemErrorName } from "node:util";
import type Koffi from "koffi";
import { codeOf, LabError, messageOf } from "../../base/errors";

export interface SpiBus {
  /** Clocks out `sent` with no pause that the processor could stretch, and gives the bytes that came in meanwhile. */
  transfer(sent: Uint8Array): Uint8Array;
  close(): Promise<void>;
}

export interface SpiOptions {
  path: string;
  speedHz: number;
  mode: 0 | 1 | 2 | 3;
}

/** The requests, and `struct spi_ioc_transfer`, of linux/spi/spidev.h. They are the same for 32 and 64 bits. */
export const SPIDEV = {
  SPI_IOC_WR_MODE: 0x40016b01,
  SPI_IOC_MESSAGE_1: 0x40206b00,
  size: 32,
  offsets: { tx_buf: 0, rx_buf: 8, len: 16, speed_hz: 20, bits_per_word: 26 },
} as const;

const MAX_TRANSFER_BYTES = 64;

function explainOpenError(error: unknown, path: string): LabError {
  if (codeOf(error) === "ENOENT") {
    const cure = "Turn SPI on (sudo raspi-config, Interface Options, or dtparam=spi=on) and reboot.";
    return new LabError("LAB_PORT_MISSING", `${path} is not there. ${cure}`);
  }
  if (codeOf(error) === "EACCES" || codeOf(error) === "EPERM") {
    const cure = "Add the user that runs Node-RED to its group (sudo usermod -aG spi USER), then reboot.";
    return new LabError("LAB_PORT_PERMISSION", `No permission to open ${path}. ${cure}`);
  }
  return new LabError("LAB_PORT_FAILED", `Cannot open ${path}: ${messageOf(error)}.`);
}

async function loadKoffi(): Promise<typeof Koffi> {
  if (process.platform !== "linux") throw new LabError("LAB_PORT_FAILED", "SPI needs Linux. Use a serial port here.");
  try {
    return (await import("koffi")).default;
  } catch (error) {
    const cure = "Install labkit again, with its optional dependencies.";
    throw new LabError(
      "LAB_PORT_FAILED",
      `SPI needs the package koffi, which does not load: ${messageOf(error)}. ${cure}`,
    );
  }
}

export async function openSpi({ path, speedHz, mode }: SpiOptions): Promise<SpiBus> {
  const koffi = await loadKoffi();
  const ioctl = koffi.load(null).func("int ioctl(int fd, unsigned long request, void *argument)");
  const file = await fs.open(path, "r+").catch((error: unknown) => Promise.reject(explainOpenError(error, path)));
  const control = (request: number, argument: Buffer): void => {
    if ((ioctl(file.fd, request, argument) as number) >= 0) return;
    const reason = getSystemErrorName(-koffi.errno());
    throw new LabError("LAB_PORT_FAILED", `${path} refuses SPI (${reason}). Choose a device such as /dev/spidev0.0.`);
  };
  try {
    control(SPIDEV.SPI_IOC_WR_MODE, Buffer.from([mode]));
  } catch (error) {
    await file.close();
    throw error;
  }

  // The kernel is told these by address. Unpooled Buffers lie outside the heap, so they never move.
  const [out, back] = [Buffer.allocUnsafeSlow(MAX_TRANSFER_BYTES), Buffer.allocUnsafeSlow(MAX_TRANSFER_BYTES)];
  const { offsets } = SPIDEV;
  const message = Buffer.alloc(SPIDEV.size);
  message.writeBigUInt64LE(koffi.address(out), offsets.tx_buf);
  message.writeBigUInt64LE(koffi.address(back), offsets.rx_buf);
  message.writeUInt32LE(speedHz, offsets.speed_hz);
  message.writeUInt8(8, offsets.bits_per_word);
  return {
    transfer(sent) {
      out.set(sent);
      message.writeUInt32LE(sent.length, offsets.len);
      control(SPIDEV.SPI_IOC_MESSAGE_1, message);
      return Uint8Array.from(back.subarray(0, sent.length));
    },
    close: () => file.close(),
  };
}
