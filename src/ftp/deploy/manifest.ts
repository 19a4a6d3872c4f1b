// The record, kept on the server, of what deploys have put in a folder. One JSON value a line, so that a large one
// is read and written in slices, and a last line that tells a whole file from a cut one.
import { posix } from "node:path";
import { inSlices, pacer } from "../../base/pace";
import { parseJson, storedTooNew } from "../../base/store";
import { isRecord } from "../../base/values";
import { sha256Of } from "../local";
import { unlessRefused } from "../remote/errors";
import {
  asidePath,
  ensureFolder,
  readWhole,
  removeIfPresent,
  settleAside,
  temporaryPath,
  writeWhole,
} from "../remote/files";
import { isInside } from "../remote/paths";
import type { RemoteSession } from "../remote/session";

const VERSION = 1;
const MAX_BYTES = 250e6;
export const MANIFEST_NAME = ".labkit-manifest";

export interface Recorded {
  /** The three are absent from the moment that we may touch the file until we know the outcome. */
  sha256?: string;
  size?: number;
  modified?: number;
  /** It came from a message, so a folder that lacks it does not delete it. */
  message?: true;
}

export class Manifest {
  /** The files that are ours to delete. */
  readonly files = new Map<string, Recorded>();
  readonly folders = new Set<string>();
  /** Folders that an unfinished deploy may have made, removed or left temporary files in. "" is the top. */
  readonly unsettled = new Set<string>();
  /** The stored form needs writing even if no file changes. */
  isUntidy = false;
}

/** A folder to deploy to, and the place of its manifest. */
export class DeployTarget {
  readonly manifestPath: string;

  constructor(
    readonly folder: string,
    readonly manifestDir?: string,
  ) {
    const outside = `labkit-manifest-${sha256Of(folder).slice(0, 16)}`;
    this.manifestPath = manifestDir ? posix.join(manifestDir, outside) : this.path(MANIFEST_NAME);
  }

  path(relative: string): string {
    return relative ? posix.join(this.folder, relative) : this.folder;
  }
}

export async function encodeManifest({ files, folders, unsettled }: Manifest): Promise<Buffer> {
  // Copied at once, since uploads go on while this takes its turns.
  const rows: object[] = [{ version: VERSION }];
  for (const folder of unsettled) rows.push({ unsettled: folder });
  for (const folder of folders) rows.push({ folder });
  const [names, records] = [[...files.keys()], [...files.values()]];
  const pieces: Buffer[] = [];
  const add = (some: object[]): number =>
    pieces.push(Buffer.from(some.map((row) => `${JSON.stringify(row)}\n`).join("")));
  await inSlices(rows.length, 500, (start, end) => add(rows.slice(start, end)));
  await inSlices(names.length, 500, (start, end) =>
    add(names.slice(start, end).map((file, at) => ({ file, ...records[start + at] }))),
  );
  add([{ lines: rows.length + names.length }]);
  return Buffer.concat(pieces);
}

/** The object that a line holds, or an empty one. */
export function parseRow(line: string): Record<string, unknown> {
  const row = parseJson(line.trim());
  return isRecord(row) ? row : {};
}

function addRow(manifest: Manifest, row: Record<string, unknown>): boolean {
  const { file, folder, unsettled, sha256, size, modified, message } = row;
  const isPath = (value: unknown): value is string => typeof value === "string" && isInside(value);
  if (isPath(folder)) manifest.folders.add(folder);
  else if (unsettled === "" || isPath(unsettled)) manifest.unsettled.add(unsettled);
  else if (!isPath(file)) return false;
  else {
    manifest.files.set(file, {
      ...(typeof sha256 === "string" && typeof size === "number" && { sha256, size }),
      ...(typeof modified === "number" && { modified }),
      ...(message === true && { message }),
    });
  }
  return true;
}

/** Undefined where any of it is damaged: a record that licenses deletion is believed whole or not at all. */
export async function decodeManifest(bytes: Buffer): Promise<Manifest | undefined> {
  const manifest = new Manifest();
  const pause = pacer();
  for (let start = 0, count = 0; start < bytes.length; count++) {
    const end = bytes.indexOf("\n", start) + 1 || bytes.length;
    const row = parseRow(bytes.toString("utf8", start, end));
    if (count === 0 && Number(row.version) > VERSION) throw storedTooNew("The manifest on the server");
    if (count > 0 && row.lines === count) return manifest;
    if (count === 0 ? row.version !== VERSION : !addRow(manifest, row)) return undefined;
    start = end;
    await pause();
  }
  return undefined;
}

/** An empty manifest where there is none to believe. This only reads. */
export async function loadManifest(
  session: RemoteSession,
  site: DeployTarget,
  warn: (text: string) => void,
): Promise<Manifest> {
  const { manifestPath } = site;
  const inside = site.path(MANIFEST_NAME);
  const paths = [manifestPath, asidePath(manifestPath), temporaryPath(manifestPath), inside];
  const [main, aside, temporary, stray] = await session.stat(paths, { beforeTransfer: true });
  const read = async (path: string, size: number): Promise<Manifest> => {
    const bytes = await unlessRefused(readWhole(session, path, size, MAX_BYTES));
    const decoded = bytes && (await decodeManifest(bytes));
    if (!decoded) warn(`The manifest ${path} is damaged, so its files are sent again and none is deleted.`);
    return decoded ?? new Manifest();
  };
  const stored = main ?? aside;
  let manifest = stored ? await read(paths[main ? 0 : 1], stored.size) : new Manifest();
  if (site.manifestDir) {
    // A manifest that is kept outside outlives its folder.
    const listing = await session.list(site.folder);
    if (!listing?.entries.some(({ name }) => !name.startsWith(".labkit-"))) manifest = new Manifest();
    // One inside is from before the setting, or from a node without it, and so the newer of the two.
    const newer = stray ? await read(inside, stray.size) : new Manifest();
    for (const [path, record] of newer.files) manifest.files.set(path, record);
    for (const kind of ["folders", "unsettled"] as const) for (const path of newer[kind]) manifest[kind].add(path);
  }
  manifest.isUntidy = Boolean(aside ?? temporary ?? (site.manifestDir && stray));
  return manifest;
}

export async function saveManifest(session: RemoteSession, site: DeployTarget, manifest: Manifest): Promise<void> {
  if (site.manifestDir) await ensureFolder(session, site.manifestDir);
  if (manifest.isUntidy) await settleAside(session, site.manifestPath);
  const wasUntidy = manifest.isUntidy;
  // Stays set where the writing is cut off.
  manifest.isUntidy = true;
  await writeWhole(session, site.manifestPath, await encodeManifest(manifest));
  if (wasUntidy && site.manifestDir) await removeIfPresent(session, site.path(MANIFEST_NAME));
  manifest.isUntidy = false;
}
