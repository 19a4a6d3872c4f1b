import { setMaxListeners } from "node:events";
import { LabError } from "../../base/errors";
import { RemoteError } from "../remote/errors";
import type { RemoteServer } from "../remote/server";
import type { RemoteSession } from "../remote/session";
import { Task } from "../task";

export interface DeployProgress {
  phase: "waiting" | "comparing" | "uploading" | "deleting" | "swapping";
  /** Files so far, and in all, while uploading, deleting or adopting. */
  done?: number;
  total?: number;
  bytes?: number;
  totalBytes?: number;
  /** The newest file. */
  path?: string;
}

type Reason = "empty-source" | "too-many-deletions" | "conflict" | "names" | "cannot-carry" | "no-previous-version";

/** A deploy that would do harm, stopped before it changed anything. */
export function refused(reason: Reason, message: string, details: object = {}): LabError {
  return new LabError("LAB_DEPLOY_REFUSED", message, { reason, ...details });
}

/** For a failure to write the lock or the first manifest, where "free some space" is what the deploy was to do. */
export function explainFullServer(error: unknown): never {
  if (!(error instanceof RemoteError) || error.reason !== "full") throw error;
  const why = "A deploy writes its lock and manifest before it deletes anything, so delete some files by hand";
  error.message = error.message.replace(/Free some space on the server\.$/, `${why}, or raise the quota.`);
  throw error;
}

/** A folder in which the holder of the lock may try names out. */
export interface Scratch {
  folder: string;
  /** The empty folders to remove from it along with the lock. */
  made: Set<string>;
}

/** What the steps of one deploy share. */
export class Run extends Task {
  /** Awaited before each change to the site. It fails once the lock is lost. */
  confirmLock: (session: RemoteSession) => Promise<void> = () => Promise.resolve();

  /** Absent in a dry run. */
  scratch: Scratch | undefined;

  /** The folder that was made just now to hold the lock, and so is known to be empty. */
  newFolder: string | undefined;

  /** Whether another deploy has held this one up. */
  hasWaited = false;

  constructor(
    server: RemoteServer,
    signal: AbortSignal,
    readonly report: (progress: DeployProgress) => void,
    readonly warnings: string[] = [],
  ) {
    super(server, signal);
  }

  reportWaiting(): void {
    this.hasWaited = true;
    this.report({ phase: "waiting" });
  }

  /** The same deploy, for steps that would leave the site broken if they stopped halfway. */
  uncancellable(): Run {
    const { signal } = new AbortController();
    setMaxListeners(0, signal);
    return Object.assign(new Run(this.server, signal, this.report, this.warnings), { confirmLock: this.confirmLock });
  }
}
