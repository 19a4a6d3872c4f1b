// The operations of an FTP client, each giving the payload of its result.
import fs from "node:fs/promises";
import path, { posix } from "node:path";
import { badInput, badSetting, describe } from "../../base/errors";
import { decodeText } from "../../base/text";
import { isBytes } from "../../base/values";
import { withDeadline } from "../deadline";
import { inferredRefusal, notFound } from "../remote/errors";
import { contentOf, statOne } from "../remote/files";
import { checkPath, resolvePath } from "../remote/paths";
import type { RemoteServer } from "../remote/server";
import type { FileFacts, UploadContent } from "../remote/session";
import { Task } from "../task";
import { downloadFolder, listFolder, makeFolder, removeFolder } from "./folders";
import { getBytes, getFile } from "./get";
import { append, fileContent, put } from "./put";
import { rawCommands } from "./raw";
import type { TransferChoices } from "./transfer";

export interface FtpRequest extends TransferChoices {
  operation: keyof typeof OPERATIONS;
  path?: string;
  newPath?: string;
  localPath?: string;
  /** Where relative paths start. Blank is the login folder. */
  workingDir?: string;
  listFormat?: "structured" | "names" | "raw";
  recursive?: boolean;
  rawCommand?: string;
  /** What to upload, where there is no local path. */
  payload?: unknown;
  timeLimitSeconds?: number;
  signal?: AbortSignal;
  onFile?: (done: number, total: number) => void;
}

/** A request whose `path` is complete. `resolve` completes another. */
type Resolved = FtpRequest & { path: string; resolve: (path: string) => string };

/** An operation that may not take a blank path for the working folder. */
const NEEDS_PATH = /^(get|put|append|rename|delete|mkdir|rmdir|size|modified)$/;

function contentFrom({ localPath, payload }: FtpRequest): UploadContent | Promise<UploadContent> {
  if (localPath) return fileContent(localPath);
  if (isBytes(payload)) return contentOf(payload);
  if (typeof payload === "string" || Number.isFinite(payload)) return contentOf(Buffer.from(String(payload)));
  throw badInput(`Expected text or a Buffer to upload, or else a local path, but got ${describe(payload)}.`);
}

async function upload(send: typeof put, task: Task, request: Resolved): Promise<object> {
  const content = await contentFrom(request);
  const warnings: string[] = [];
  await send(task, request.path, content, { ...request, onWarning: (warning) => warnings.push(warning) });
  for (const warning of warnings) request.onWarning?.(warning);
  return { path: request.path, size: content.size, ...(warnings.length > 0 && { warnings }) };
}

/** A folder stands for the file of the remote name in it, and a link for the file that it points to. */
async function localTarget(localPath: string, remote: string): Promise<string> {
  const given = path.resolve(localPath);
  const isFolder = /[/\\]$/.test(localPath) || (await fs.stat(given).catch(() => undefined))?.isDirectory();
  return isFolder ? path.join(given, posix.basename(remote)) : fs.realpath(given).catch(() => given);
}

async function factsOf(task: Task, file: string): Promise<FileFacts> {
  const facts = await task.step((session) => statOne(session, file));
  if (!facts) throw notFound("file", file);
  return facts;
}

async function existingFolder(task: Task, { path: folder }: Resolved): Promise<string> {
  if (!(await task.step((session) => session.isFolder(folder)))) throw notFound("folder", folder);
  return folder;
}

const OPERATIONS = {
  async list(task: Task, { path: folder, listFormat = "structured" }: Resolved): Promise<unknown> {
    if (listFormat === "structured") return listFolder(task, folder);
    const lines = await task.step((session) => session.listLines(folder, listFormat === "names"));
    if (!lines) throw notFound("folder", folder);
    return listFormat === "names" ? lines.map((name) => posix.basename(name)).sort() : lines.join("\n");
  },

  async get(task: Task, request: Resolved): Promise<unknown> {
    if (request.localPath) {
      const localPath = await localTarget(request.localPath, request.path);
      return { path: request.path, localPath, size: await getFile(task, request.path, localPath, request) };
    }
    const bytes = await getBytes(task, request.path, request);
    return request.text ? decodeText(bytes) : bytes;
  },

  put: (task: Task, request: Resolved) => upload(put, task, request),
  append: (task: Task, request: Resolved) => upload(append, task, request),

  download(task: Task, request: Resolved): Promise<unknown> {
    const { path: folder, localPath, onFile = () => undefined } = request;
    if (!localPath) throw badSetting("A download needs a local folder. Set the local path.");
    return downloadFolder(task, folder, localPath, request, onFile);
  },

  async rename(task: Task, { path: from, newPath, resolve }: Resolved): Promise<unknown> {
    if (!newPath) throw badSetting('A rename needs a new path. Set "New path", or have it read msg.newPath.');
    const to = resolve(newPath.endsWith("/") ? newPath + posix.basename(from) : newPath);
    await task.once((session) => session.rename(from, to));
    return { path: to };
  },

  async delete(task: Task, { path: file }: Resolved): Promise<unknown> {
    await task.once((session) => session.remove(file));
    return { path: file };
  },

  async mkdir(task: Task, { path: folder, recursive = false }: Resolved): Promise<unknown> {
    await makeFolder(task, folder, recursive);
    return { path: folder };
  },

  async rmdir(task: Task, { path: folder, recursive = false }: Resolved): Promise<unknown> {
    await removeFolder(task, folder, recursive);
    return { path: folder };
  },

  size: async (task: Task, { path: file }: Resolved) => (await factsOf(task, file)).size,

  async modified(task: Task, { path: file }: Resolved): Promise<unknown> {
    const { modified } = await factsOf(task, file);
    if (modified !== undefined) return modified;
    const message = `The server does not tell when ${file} was changed. A raw listing may show it.`;
    throw inferredRefusal(message, "unsupported", 502);
  },

  pwd: (task: Task, request: Resolved) => existingFolder(task, { ...request, path: request.resolve("") }),
  cd: existingFolder,

  command(task: Task, { rawCommand, payload, workingDir, resolve }: Resolved): Promise<unknown> {
    return rawCommands(task, rawCommand ?? (typeof payload === "string" ? payload : ""), workingDir && resolve(""));
  },
};

/** Runs one operation, and gives the payload of its result. */
export async function runOperation(server: RemoteServer, request: FtpRequest): Promise<unknown> {
  const { operation, localPath, workingDir = "", text, resume } = request;
  let given = request.path ?? "";
  if ((operation === "put" || operation === "append") && /(^|\/)$/.test(given)) {
    given = localPath ? given + path.basename(localPath) : "";
  }
  if (!given && NEEDS_PATH.test(operation)) {
    throw badSetting(
      `The operation "${operation}" needs the path of its file or folder. Set "Remote path", or have it read msg.path.`,
    );
  }
  if (text && resume) throw badSetting("A transfer in text mode cannot be resumed. Use binary mode, or do not resume.");
  for (const each of [given, workingDir, request.newPath ?? ""]) checkPath(each);

  return withDeadline(request.timeLimitSeconds, request.signal, async (signal) => {
    const task = new Task(server, signal);
    const home = await task.step((session) => Promise.resolve(session.home));
    const resolve = (relative: string): string => resolvePath(home, workingDir, relative);
    return OPERATIONS[operation](task, { ...request, path: resolve(given), resolve });
  });
}
