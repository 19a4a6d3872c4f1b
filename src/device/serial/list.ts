import fs from "node:fs/promises";
import path from "node:path";
import { usbIdOf } from "./identity";

export interface PortChoice {
  path: string;
  /** What tells it from the others: its maker, or the device that a lasting name leads to. */
  detail: string;
  usbId?: string;
}

/** USB adapters, a Raspberry Pi's own UART and Bluetooth on Linux, and call-out devices on macOS. */
const DEVICE_NAME = /^(tty(USB|ACM|AMA)\d+|serial\d|rfcomm\d+|cu\..+)$/;

async function entriesOf(folder: string): Promise<string[]> {
  const names = await fs.readdir(folder).catch(() => []);
  return names.map((name) => path.join(folder, name));
}

/** Names in serial/by-id come first: they stay the same when a board is replugged, and ttyUSB0 does not. */
export async function scanDevices(folder: string): Promise<PortChoice[]> {
  const lasting = (await entriesOf(path.join(folder, "serial", "by-id"))).map(async (link) => ({
    path: link,
    detail: `lasting name of ${path.basename(await fs.realpath(link).catch(() => link))}`,
  }));
  const devices = (await entriesOf(folder)).filter((file) => DEVICE_NAME.test(path.basename(file)));
  return [...(await Promise.all(lasting)), ...devices.map((file) => ({ path: file, detail: "" }))];
}

async function askSystem(): Promise<PortChoice[]> {
  const { SerialPort } = await import("serialport");
  return (await SerialPort.list()).map((port) => ({ path: port.path, detail: port.manufacturer ?? "" }));
}

/** The ports of this machine. It never fails: the system's list needs udevadm, which most containers lack. */
export async function listPorts(): Promise<PortChoice[]> {
  const found = await Promise.all([scanDevices("/dev"), askSystem().catch(() => [])]);
  const ports = [...new Map(found.flat().map((port) => [port.path, port])).values()];
  return Promise.all(ports.map(async (port) => ({ ...port, usbId: await usbIdOf(port.path) })));
}
