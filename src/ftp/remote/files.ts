// Steps on remote files that are safe to repeat after a lost connection.
import { posix } from "node:path";
import { overLimit } from "../../base/errors";
import { formatBytes } from "../../base/format";
import { incompleteListing, inferredRefusal, isRefusal, notFound, succeeds, wrongSize } from "./errors";
import { asidePath, temporaryPath } from "./own-names";
import type { PrefixCheck } from "./resume";
import type { Entry, FileFacts, RemoteSession, StatOptions, UploadContent } from "./session";

export async function statOne(session: RemoteSession, path: string): Promise<FileFacts | undefined> {
  return (await session.stat([path]))[0];
}

export async function exists(session: RemoteSession, path: string): Promise<boolean> {
  return (await statOne(session, path)) !== undefined || session.isFolder(path);
}

/** Every entry of a folder. An incomplete list is an error, never an answer. */
export async function listAll(session: RemoteSession, folder: string, exactTimes = false): Promise<Entry[]> {
  const listing = await session.list(folder, { exactTimes });
  if (!listing) throw notFound("folder", folder);
  if (!listing.complete) throw listing.refusal ?? incompleteListing(folder);
  return listing.entries;
}

/** Those of some names that a folder holds. What an incomplete listing lacks is asked for one by one. */
export async function findEntries(
  session: RemoteSession,
  folder: string,
  names: string[],
): Promise<Map<string, Entry>> {
  const listing = await session.list(folder);
  const listed = new Map(listing?.entries.map((entry) => [entry.name, entry]));
  const found = new Map<string, Entry>();
  for (const name of listing ? names : []) {
    const entry =
      listed.get(name) ?? (listing?.complete ? undefined : await session.describe(posix.join(folder, name)));
    if (entry) found.set(name, entry);
  }
  return found;
}

export async function findEntry(session: RemoteSession, path: string): Promise<Entry | undefined> {
  const name = posix.basename(path);
  return (await findEntries(session, posix.dirname(path), [name])).get(name);
}

/** Makes a folder and those above it, unless it is there. */
export async function ensureFolder(session: RemoteSession, path: string): Promise<void> {
  if ((await succeeds(session.makeFolder(path))) || (await session.isFolder(path))) return;
  const parent = posix.dirname(path);
  if (parent !== path && !(await session.isFolder(parent))) await ensureFolder(session, parent);
  await session.makeFolder(path);
}

/** Deletes a file. One that is gone, as far as the server shows, is no failure. */
export async function removeIfPresent(session: RemoteSession, path: string): Promise<void> {
  try {
    await session.remove(path);
  } catch (error) {
    if (!isRefusal(error) || (await statOne(session, path))) throw error;
  }
}

/** Looks first, since a few servers remove a folder with all that it holds. Gives whether the folder is gone. */
export async function removeFolderIfEmpty(session: RemoteSession, path: string): Promise<boolean> {
  const listing = await session.list(path);
  return !listing || (listing.complete && listing.entries.length === 0 && succeeds(session.removeFolder(path)));
}

/** The content of a file whose size the server has told. */
export async function readWhole(session: RemoteSession, path: string, size: number, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  const checkLimit = (count: number): void => {
    if (count > maxBytes) throw overLimit(`${path} is over ${formatBytes(maxBytes)}, too large to hold in memory.`);
  };
  checkLimit(size);
  await session.read(path, (chunk) => {
    checkLimit((bytes += chunk.length));
    chunks.push(chunk);
  });
  if (bytes < size) throw wrongSize(path, size, bytes);
  return Buffer.concat(chunks);
}

/** How much of an unfinished upload can stay. */
async function resumableBytes(session: RemoteSession, path: string, check: PrefixCheck): Promise<number> {
  const offset = await check.run(session, path, (await statOne(session, path))?.size ?? 0);
  // Some servers empty the file when asked to write at an offset, which would give the right size and a hole.
  const canResume =
    offset > 0 &&
    (await succeeds(session.write(path, [], { offset }))) &&
    ((await statOne(session, path))?.size ?? 0) >= offset;
  if (!canResume) check.matchingBytes = 0;
  return check.matchingBytes;
}

export function contentOf(bytes: Uint8Array): UploadContent {
  return { size: bytes.length, from: (offset) => [bytes.subarray(offset)] };
}

export interface WriteOptions {
  /** Goes on from what the path rightly holds. */
  resume?: PrefixCheck;
  mode?: number;
  /** Asked once the file is sent: whether this connection has another transfer coming. */
  isTransferNext?: () => boolean;
}

/** Uploads, and checks that all of it arrived. */
export async function writeChecked(
  session: RemoteSession,
  path: string,
  content: UploadContent,
  { resume, mode, isTransferNext }: WriteOptions = {},
): Promise<FileFacts & { isModeAccepted: boolean }> {
  const offset = resume ? await resumableBytes(session, path, resume) : 0;
  await session.write(path, content.from(offset), { offset });
  const { facts, isModeAccepted } = await session.finishUpload(path, mode, { beforeTransfer: isTransferNext?.() });
  const found = facts ?? (await findEntry(session, path));
  if (!found) {
    const fault = `The server took ${path}, but neither tells its size nor lists it, so it cannot be checked`;
    throw inferredRefusal(`${fault}. Have SIZE allowed for this account, or use SFTP.`, "unsupported");
  }
  if (found.size !== content.size) throw wrongSize(path, content.size, found.size);
  return { size: found.size, modified: found.modified, isModeAccepted };
}

const neverReplacing = new WeakSet<RemoteSession>();

/** Tries whether the server renames one file over another, on two of our own. */
async function canReplace(session: RemoteSession, ours: string, scratch: string): Promise<boolean> {
  if (neverReplacing.has(session)) return false;
  await session.write(scratch, []);
  const can = await succeeds(session.rename(ours, scratch));
  if (can) await session.rename(scratch, ours);
  else neverReplacing.add(session);
  return can;
}

/** Renames a finished upload over the live file, which is never deleted before its replacement is in place. */
export async function replaceFile(session: RemoteSession, temporary: string, path: string): Promise<void> {
  try {
    await session.rename(temporary, path);
  } catch (error) {
    // Windows servers, and SFTP without OpenSSH's extension, do not rename over a file.
    if (!isRefusal(error) || (await session.isFolder(path))) throw error;
    if ((await session.stat([temporary, path])).includes(undefined)) throw error;
    const aside = asidePath(path, session.traits.ownPrefix);
    // Where the name itself was refused, a live file that we moved away could not come back.
    if (await canReplace(session, temporary, aside)) throw error;
    await removeIfPresent(session, aside);
    if (!(await succeeds(session.rename(path, aside)))) throw error;
    if (!(await succeeds(session.rename(temporary, path)))) {
      await session.rename(aside, path);
      throw error;
    }
    await session.remove(aside);
  }
}

/** Undoes a `replaceFile` that was cut off with the old file set aside. */
export async function settleAside(session: RemoteSession, path: string): Promise<void> {
  const asideAt = asidePath(path, session.traits.ownPrefix);
  const [aside, live] = await session.stat([asideAt, path]);
  if (aside) await (live ? session.remove(asideAt) : session.rename(asideAt, path));
}

/** Writes a small file so that it is always whole. */
export async function writeWhole(
  session: RemoteSession,
  path: string,
  bytes: Uint8Array,
  { beforeTransfer = false }: StatOptions = {},
): Promise<void> {
  const temporary = temporaryPath(path, "", session.traits.ownPrefix);
  await writeChecked(session, temporary, contentOf(bytes), { isTransferNext: () => beforeTransfer });
  await replaceFile(session, temporary, path);
}
