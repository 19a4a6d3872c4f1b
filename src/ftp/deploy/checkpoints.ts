import type { RemoteSession, StatOptions } from "../remote/session";
import { type DeployTarget, type Manifest, saveManifest } from "./manifest";
import type { Run } from "./run";

/** A killed deploy does again what it did since its last checkpoint. */
const CHECKPOINT_MS = 5000;
/** Checkpoints take at most this share of one connection's time, however large the manifest. */
const CHECKPOINT_SHARE = 0.05;

/** Saves a manifest while the work that it records goes on. */
export class Checkpoints {
  private due = performance.now() + CHECKPOINT_MS;

  constructor(
    private readonly run: Run,
    private readonly site: DeployTarget,
    private readonly manifest: Manifest,
  ) {}

  save(options?: StatOptions): Promise<void> {
    return this.run.step((session) => this.write(session, options));
  }

  /** Also after a cancel, and it may fail. */
  saveAfterFailure(): Promise<void> {
    return this.run.tidy((session) => this.write(session));
  }

  async saveIfDue(): Promise<void> {
    const start = performance.now();
    if (start < this.due) return;
    this.due = Infinity;
    await this.save({ beforeTransfer: true });
    this.due = start + Math.max(CHECKPOINT_MS, (performance.now() - start) / CHECKPOINT_SHARE);
  }

  private async write(session: RemoteSession, options?: StatOptions): Promise<void> {
    await this.run.confirmLock(session);
    await saveManifest(session, this.site, this.manifest, options);
  }
}
