// Sends the files of a plan on all connections, and lets each go live only after those of the earlier stages.
import { inParallel } from "../parallel";
import { needsModeCheck, unknownModeWarning, USUAL_MODE, withExecuteBit } from "../remote/modes";
import type { DeployTarget, Recorded } from "./manifest";
import { checkModes } from "./permissions";
import type { Run } from "./run";
import type { DeploySource, SourceFile } from "./source";
import type { Survey } from "./survey";
import { type Barrier, uploadFile } from "./upload";

export interface UploadJob {
  site: DeployTarget;
  source: DeploySource;
  survey: Survey;
  /** The new access rules, and then the other stages. */
  stages: string[][];
  /** Awaited once a file is live, before its connection takes the next. */
  onPublished: (path: string, record: Recorded, isLast: boolean) => Promise<void>;
}

function barrierAfter(uploads: Promise<unknown>[]): Barrier {
  const barrier: Barrier = {
    isOpen: uploads.length === 0,
    opened: Promise.all(uploads).then(() => (barrier.isOpen = true)),
  };
  barrier.opened.catch(() => undefined);
  return barrier;
}

export class Uploads {
  private readonly progress = { done: 0, total: 0, bytes: 0, totalBytes: 0 };
  private readonly doubtfulModes = new Map<string, number>();
  private sentFiles = 0;

  constructor(
    private readonly run: Run,
    private readonly job: UploadJob,
  ) {
    for (const path of job.stages.flat()) {
      this.progress.total++;
      this.progress.totalBytes += this.fileAt(path).size;
    }
  }

  async send(): Promise<void> {
    const [accessRules, ...others] = this.job.stages;
    // What the rules guard must not be there before them, even under a temporary name.
    await this.sendStages([accessRules]);
    await this.sendStages(others);
    await checkModes(this.run, this.doubtfulModes);
  }

  private fileAt(path: string): SourceFile {
    return this.job.source.files.get(path) as SourceFile;
  }

  /** A later stage starts while the one before it ends: only its renames wait. */
  private async sendStages(stages: string[][]): Promise<void> {
    // The largest first, so that the connections finish together.
    const queue = stages.flatMap((paths) =>
      paths
        .toSorted((a, b) => this.fileAt(b).size - this.fileAt(a).size)
        .map((path, at) => ({ path, isFirst: at === 0 })),
    );
    const underWay = new Set<Promise<Recorded>>();
    let barrier = barrierAfter([]);
    // Twice as many lanes as connections, so that the next file has been read when a connection comes free.
    await inParallel(queue, 2 * this.run.server.connections, async ({ path, isFirst }) => {
      if (isFirst) barrier = barrierAfter([...underWay]);
      const upload = this.sendOne(path, barrier);
      underWay.add(upload);
      const record = await upload;
      underWay.delete(upload);
      await this.job.onPublished(path, record, this.progress.done === this.progress.total);
    });
  }

  private async sendOne(path: string, barrier: Barrier): Promise<Recorded> {
    const { run, progress } = this;
    const { site, survey } = this.job;
    const file = this.fileAt(path);
    const old = survey.entry(path);
    const oldMode = old?.type === "file" ? old.mode : undefined;
    const base = oldMode ?? (file.executable ? USUAL_MODE : undefined);
    const mode = base === undefined ? undefined : withExecuteBit(base, file.executable);
    let countedBytes = 0;
    const onBytes = (count: number): void => {
      progress.bytes += count - countedBytes;
      countedBytes = count;
      run.report({ phase: "uploading", ...progress, path });
    };
    const remote = site.path(path);
    const upload = { path: remote, file, mode, isNew: !old, barrier, onBytes, isTransferNext: this.isTransferNext };
    const { isModeAccepted, ...record } = await uploadFile(run, upload);
    if (mode !== undefined && needsModeCheck(mode, isModeAccepted)) this.doubtfulModes.set(remote, mode);
    if (survey.isUndescribed(path)) run.warnings.push(unknownModeWarning(remote));
    progress.done++;
    onBytes(file.size);
    return file.executable && isModeAccepted ? { ...record, executable: true } : record;
  }

  /** Whether the connection that has just sent a file gets another one, or after the last file the manifest. */
  private readonly isTransferNext = (): boolean => {
    const left = this.progress.total - ++this.sentFiles;
    return left === 0 || left >= this.run.server.connections;
  };
}
