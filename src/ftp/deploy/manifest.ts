// The record, kept on the server, of what deploys have put in a folder. One JSON value a line, so that a large one
// is read and written in slices, and a last line that tells a whole file from a cut one.
import { posix } from "node:path";
import { requireHeap } from "../../base/memory";
import { inSlices, pacer } from "../../base/pace";
import { parseJson, storedTooNew } from "../../base/store";
import { isRecord } from "../../base/values";
import { sha256Of } from "../local";
import { isRefusal } from "../remote/errors";
import { ensureFolder, findEntry, readWhole, removeIfPresent, settleAside, writeWhole } from "../remote/files";
import { asidePath, OWN_PATH, temporaryPath } from "../remote/own-names";
import { isInside } from "../remote/paths";
import type { RemoteSession, StatOptions } from "../remote/session";
import type { OwnPrefix } from "../remote/traits";

const VERSION = 1;
const MAX_BYTES = 250e6;
/** What a manifest takes on the heap, for each byte of its stored form. */
const HEAP_PER_BYTE = 3;

export interface Recorded {
  /** The three are absent from the moment that we may touch the file until we know the outcome. */
  sha256?: string;
  size?: number;
  modified?: number;
  /** It came from a message, so a folder that lacks it does not delete it. */
  message?: true;
  /** It was given the execute bit of its source. */
  executable?: true;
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
    readonly manifestDir: string | undefined,
    readonly prefix: OwnPrefix,
  ) {
    const outside = `labkit-manifest-${sha256Of(folder).slice(0, 16)}`;
    this.manifestPath = manifestDir ? posix.join(manifestDir, outside) : this.ownPath("manifest");
  }

  /** One of our own files at the top of the folder. */
  ownPath(role: "manifest" | "lock", prefix = this.prefix): string {
    return this.path(`${prefix}labkit-${role}`);
  }

  /** One of our own files beside the folder. */
  besidePath(role: string, prefix = this.prefix): string {
    return posix.join(posix.dirname(this.folder), `${prefix}${posix.basename(this.folder)}.labkit-${role}`);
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
  const { file, folder, unsettled, sha256, size, modified, message, executable } = row;
  const isPath = (value: unknown): value is string => typeof value === "string" && isInside(value);
  if (isPath(folder)) manifest.folders.add(folder);
  else if (unsettled === "" || isPath(unsettled)) manifest.unsettled.add(unsettled);
  else if (!isPath(file)) return false;
  else {
    manifest.files.set(file, {
      ...(typeof sha256 === "string" && typeof size === "number" && { sha256, size }),
      ...(typeof modified === "number" && { modified }),
      ...(message === true && { message }),
      ...(executable === true && { executable }),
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

async function readManifest(session: RemoteSession, path: string, size: number): Promise<Manifest | undefined> {
  requireHeap(HEAP_PER_BYTE * size, `The manifest ${path}`, "Deploy the site in parts.");
  try {
    return await decodeManifest(await readWhole(session, path, size, MAX_BYTES));
  } catch (error) {
    // Going on without it would overwrite it, and what it alone records would stay online for good.
    if (isRefusal(error)) error.message += " Nothing is deployed until the manifest can be read, or is deleted.";
    throw error;
  }
}

/** An empty manifest where there is none, or a damaged one. This only reads. */
export async function loadManifest(
  session: RemoteSession,
  site: DeployTarget,
  warn: (text: string) => void,
): Promise<Manifest> {
  const { manifestPath, manifestDir, prefix } = site;
  const [aside, temporary] = [asidePath(manifestPath, prefix), temporaryPath(manifestPath, "", prefix)];
  // Where dot names came to be forbidden, the manifest with a dot could not be removed, and is the older one.
  const [plain, dotted] = [site.ownPath("manifest", "_"), site.ownPath("manifest", ".")];
  const inside = prefix === "." ? [plain, dotted, aside] : [plain, aside, dotted];
  const places = manifestDir ? [manifestPath, aside] : inside;
  const paths = [...places, temporary, ...(manifestDir ? [site.ownPath("manifest")] : [])];
  const facts = await session.stat(paths, { beforeTransfer: true });
  const sizes = new Map(paths.flatMap((path, at) => (facts[at] ? [[path, facts[at].size] as const] : [])));
  // Many servers word a refusal as they do a missing file.
  const listed = places.some((path) => sizes.has(path)) ? undefined : await findEntry(session, manifestPath);
  if (listed) sizes.set(manifestPath, listed.size);

  const read = async (path: string | undefined): Promise<Manifest> => {
    const size = path === undefined ? undefined : sizes.get(path);
    if (path === undefined || size === undefined) return new Manifest();
    const decoded = await readManifest(session, path, size);
    if (!decoded) warn(`The manifest ${path} is damaged, so its files are sent again and none is deleted.`);
    return decoded ?? new Manifest();
  };
  let manifest = await read(places.find((path) => sizes.has(path)));
  if (manifestDir) {
    // A manifest that is kept outside outlives its folder.
    const listing = await session.list(site.folder);
    const isEmpty = !listing || (listing.complete && listing.entries.every(({ name }) => OWN_PATH.test(name)));
    if (isEmpty) manifest = new Manifest();
    // One inside is from before the setting, or from a node without it, and so the newer of the two.
    const newer = await read(site.ownPath("manifest"));
    for (const [path, record] of newer.files) manifest.files.set(path, record);
    for (const kind of ["folders", "unsettled"] as const) for (const path of newer[kind]) manifest[kind].add(path);
  }
  manifest.isUntidy = [aside, temporary, supersededPath(site)].some((path) => path !== undefined && sizes.has(path));
  return manifest;
}

/** Where another manifest of the same folder may lie, which has to go once ours is written. */
function supersededPath(site: DeployTarget): string | undefined {
  if (site.manifestDir) return site.ownPath("manifest");
  return site.prefix === "." ? site.ownPath("manifest", "_") : undefined;
}

export async function saveManifest(
  session: RemoteSession,
  site: DeployTarget,
  manifest: Manifest,
  options?: StatOptions,
): Promise<void> {
  if (site.manifestDir) await ensureFolder(session, site.manifestDir);
  if (manifest.isUntidy) await settleAside(session, site.manifestPath);
  const superseded = manifest.isUntidy ? supersededPath(site) : undefined;
  // Stays set where the writing is cut off.
  manifest.isUntidy = true;
  await writeWhole(session, site.manifestPath, await encodeManifest(manifest), options);
  if (superseded) await removeIfPresent(session, superseded);
  manifest.isUntidy = false;
}
