import { setMaxListeners } from "node:events";
import { LabError } from "../../base/errors";
import type { RemoteServer } from "../remote/server";
import type { RemoteSession } from "../remote/session";
import { Task } from "../task";

export interface DeployProgress {
  phase: "waiting" | "comparing" | "uploading" | "deleting" | "swapping";
  /** Files so far, and in all, while uploading or deleting. */
  done?: number;
  total?: number;
  bytes?: number;
  totalBytes?: number;
  /** The newest file. */
  path?: string;
}

type Reason = "empty-source" | "too-many-deletions" | "conflict" | "no-previous-version";

/** A deploy that would do harm, stopped before it changed anything. */
export function refused(reason: Reason, message: string, details: object = {}): LabError {
  return new LabError("LAB_DEPLOY_REFUSED", message, { reason, ...details });
}

/** What the steps of one deploy share. */
export class Run extends Task {
  /** Awaited before each change to the site. It fails once the lock is lost. */
  confirmLock: (session: RemoteSession) => Promise<void> = () => Promise.resolve();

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
