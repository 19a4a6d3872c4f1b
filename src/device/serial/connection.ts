// What a link reads from: a serial port, or anything else that gives the same lines.
import { locatePort, type SystemFolders, usbIdOf } from "./identity";
import { closePort, keepDtrOnClose, openPort } from "./port";

export interface SerialConnection {
  /** The name under which the device was found. */
  path?: string;
  write(text: string): void;
  setBaudRate?(baudRate: number): void;
  close(): Promise<void>;
}

/** Opens a device. `onLost` tells that it has gone; the link then closes the connection. */
export type Connect = (
  onData: (chunk: Uint8Array) => void,
  onLost: () => void,
  baudRate: number,
) => Promise<SerialConnection>;

export interface SerialDeviceOptions {
  path: string;
  /** As `usbIdOf` gives it. Without one, it is that of the first adapter to be opened. */
  usbId?: string;
  /** False leaves DTR up when the port closes, so that the next opening does not restart an Arduino. */
  resetBoard?: boolean;
  folders?: SystemFolders;
}

/** A serial port, which follows its USB adapter to another name. */
export class SerialDevice {
  private usbId: string | undefined;

  constructor(private readonly options: SerialDeviceOptions) {
    this.usbId = options.usbId;
  }

  locate(): Promise<string> {
    return locatePort(this.options.path, this.usbId, this.options.folders);
  }

  readonly connect: Connect = async (onData, onLost, baudRate) => {
    const { resetBoard = true, folders } = this.options;
    const path = await this.locate();
    const usbId = this.usbId ?? (await usbIdOf(path, folders));
    const port = await openPort({ path, baudRate, hupcl: resetBoard });
    if (!resetBoard) await keepDtrOnClose(port);
    this.usbId = usbId;
    port.on("data", onData).on("close", onLost);
    // It may have gone while stty ran.
    if (!port.isOpen) setImmediate(onLost);
    return {
      path,
      write: (text) => void port.write(text),
      // An adapter that lacks a rate stays at the last one, and the search moves on.
      setBaudRate: (rate) => port.update({ baudRate: rate }, () => undefined),
      close: () => closePort(port.off("data", onData)),
    };
  };
}
