// A file that replaces another keeps its permissions, which a script or a secret needs, whatever the server's umask.
import { posix } from "node:path";
import { findEntries } from "./files";
import type { RemoteSession } from "./session";

export const USUAL_MODE = 0o644;
const EXECUTE_BITS = 0o111;

/** Whoever may read an executable file may run it. */
export function withExecuteBit(mode: number, isExecutable: boolean | undefined): number {
  if (isExecutable === undefined || isExecutable === hasExecuteBit(mode)) return mode;
  return isExecutable ? mode | ((mode & 0o444) >> 2) : mode & ~EXECUTE_BITS;
}

export function hasExecuteBit(mode: number): boolean {
  return (mode & EXECUTE_BITS) !== 0;
}

/** Whether the outcome of a chmod has to be looked up. Some servers agree to one, and then drop or add bits. */
export function needsModeCheck(mode: number, wasAccepted: boolean): boolean {
  return !wasAccepted || mode > 0o777 || (mode & 0o600) !== 0o600;
}

/**
 * The names in one folder that lack the mode that they should have, each with the mode that it has.
 * @param wanted modes by name.
 */
export async function findWrongModes(
  session: RemoteSession,
  folder: string,
  wanted: ReadonlyMap<string, number>,
): Promise<Map<string, number>> {
  const wrong = new Map<string, number>();
  for (const [name, { mode }] of await findEntries(session, folder, [...wanted.keys()])) {
    if (mode !== undefined && mode !== wanted.get(name)) wrong.set(posix.join(folder, name), mode);
  }
  return wrong;
}

export function wrongModeWarning(path: string, found: number, wanted: number): string {
  const modes = `the permissions ${found.toString(8)} in place of ${wanted.toString(8)}`;
  return `${path} has ${modes}, since the server does not let this account set them. Set them in the host's control panel.`;
}

export function unknownModeWarning(path: string): string {
  return `${path} was replaced, and may have lost its permissions: the server did not tell them. Check them.`;
}
