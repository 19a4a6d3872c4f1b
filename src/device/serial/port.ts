// Opens and closes one serial port, and puts its failures into words.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { SerialPort } from "serialport";
import { LabError, messageOf } from "../../base/errors";

export interface PortOptions {
  path: string;
  baudRate: number;
  parity?: "none" | "even" | "odd";
  stopBits?: 1 | 2;
  /** Whether closing drops DTR. */
  hupcl?: boolean;
}

/** serialport gives its errors no code, only the system's words. Windows says "Access denied" of a busy port. */
export function explainPortError(error: unknown, path: string): LabError {
  const reason = messageOf(error).replace(/^Error:? /, "");
  if (/no such (file|device)|file not found/i.test(reason)) {
    return new LabError("LAB_PORT_MISSING", `${path} is not there. Plug the board in, or choose another port.`);
  }
  if (/cannot lock|resource busy|access denied/i.test(reason)) {
    return new LabError(
      "LAB_PORT_BUSY",
      `${path} is busy. Close the serial monitor or other program that has it open, ` +
        "and let all nodes that use it share one serial port setting.",
    );
  }
  if (/permission denied|not permitted/i.test(reason)) {
    return new LabError(
      "LAB_PORT_PERMISSION",
      `No permission to open ${path}. Add the user that runs Node-RED to the port's group ` +
        "(sudo usermod -aG dialout USER), then log in again or reboot.",
    );
  }
  return new LabError(
    "LAB_PORT_FAILED",
    `Cannot use ${path}: ${reason}. Check that it is a serial port and that it supports the baud rate.`,
  );
}

/** Opens a port for this process alone. The port emits "close" when its device is unplugged. */
export async function openPort(options: PortOptions): Promise<SerialPort> {
  // Loaded here, so that the simulator and lines from messages work where the native module does not.
  const { SerialPort } = await import("serialport");
  const port = new SerialPort({ ...options, autoOpen: false });
  // A failed write closes the port too, and "close" is what its users watch.
  port.on("error", () => undefined);
  await new Promise<void>((resolve, reject) => {
    port.open((error) => (error ? reject(explainPortError(error, options.path)) : resolve()));
  });
  // A device that vanishes between two reads gives zero bytes for ever, and serialport retries those at full speed
  // without closing. Only its poller sees the hang-up.
  if (port.port && "poller" in port.port) {
    port.port.poller.once("disconnect", (error) => {
      const isOurClose = error !== null && "canceled" in error;
      if (!isOurClose) void closePort(port);
    });
  }
  return port;
}

/** On Unix, serialport's `hupcl: false` only refrains from setting the flag, which Linux has set already. */
export async function keepDtrOnClose(port: SerialPort): Promise<void> {
  if (process.platform === "win32") return;
  try {
    await promisify(execFile)("stty", [process.platform === "linux" ? "-F" : "-f", port.path, "-hupcl"]);
  } catch (error) {
    await closePort(port);
    const cure = 'Install stty, or tick "Restart board".';
    throw new LabError("LAB_PORT_FAILED", `Cannot keep ${port.path} from restarting: ${messageOf(error)}. ${cure}`);
  }
}

/** Resolves once the port is free for others, whatever state it was in. */
export function closePort(port: SerialPort): Promise<void> {
  return new Promise((resolve) => {
    if (port.closing) port.once("close", () => resolve()).once("error", () => resolve());
    else if (port.isOpen) port.close(() => resolve());
    else resolve();
  });
}
