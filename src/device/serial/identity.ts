// Tells one USB adapter from another, so that it is found again when the system gives it another name.
import fs from "node:fs/promises";
import path from "node:path";

export interface SystemFolders {
  dev: string;
  sys: string;
}

const SYSTEM: SystemFolders = { dev: "/dev", sys: "/sys" };
/** A tty lies at most this far below its USB device. */
const MAX_DEPTH = 4;

async function attribute(folder: string, name: string): Promise<string | undefined> {
  return (await fs.readFile(path.join(folder, name), "utf8").catch(() => undefined))?.trim();
}

/**
 * "vendor:product:serial:interface", from Linux's sysfs. Cheap adapters have no serial number, or all the same one.
 * Their socket stands in for it, so that a 3D printer's adapter of the same make is never taken for the scale's.
 */
export async function usbIdOf(port: string, { sys }: SystemFolders = SYSTEM): Promise<string | undefined> {
  const name = path.basename(await fs.realpath(port).catch(() => ""));
  let folder = name && (await fs.realpath(path.join(sys, "class", "tty", name, "device")).catch(() => ""));
  let part: string | undefined;
  for (let depth = 0; folder && depth < MAX_DEPTH; depth++, folder = path.dirname(folder)) {
    part ??= await attribute(folder, "bInterfaceNumber");
    const vendor = await attribute(folder, "idVendor");
    if (vendor === undefined) continue;
    const serial = await attribute(folder, "serial");
    const unique = serial && !/^0*1?$/.test(serial) ? serial : `socket ${path.basename(folder)}`;
    return [vendor, await attribute(folder, "idProduct"), unique, part ?? "00"].join(":");
  }
  return undefined;
}

/** The present name of an adapter: `usual` while that is the one, or while the adapter is nowhere else. */
export async function locatePort(usual: string, usbId: string | undefined, folders = SYSTEM): Promise<string> {
  if (usbId === undefined || (await usbIdOf(usual, folders)) === usbId) return usual;
  const names = await fs.readdir(folders.dev).catch(() => []);
  const ports = names.filter((name) => /^tty(USB|ACM)\d+$/.test(name)).map((name) => path.join(folders.dev, name));
  const ids = await Promise.all(ports.map((port) => usbIdOf(port, folders)));
  const matches = ports.filter((_port, at) => ids[at] === usbId);
  return matches.length === 1 ? matches[0] : usual;
}
