import { badSetting } from "../../base/errors";
import { withDeadline } from "../deadline";
import { checkPath, isAtOrBelow, resolvePath } from "../remote/paths";
import type { RemoteServer } from "../remote/server";
import type { OwnPrefix } from "../remote/traits";
import { type Adoption, adoptFiles } from "./adopt";
import { inTurn, withLock } from "./lock";
import { DeployTarget } from "./manifest";
import { changesNothing, deletionRefusal, type Plan } from "./plan";
import { type DeployProgress, refused, Run } from "./run";
import { emptySource, readFolder, readMessageFiles, type DeploySource } from "./source";
import { Swap } from "./swap";
import { Sync, type Verify } from "./sync";

export interface TargetOptions {
  /** Blank is the login folder. */
  remoteDir?: string;
  /** A folder for the manifest, outside the web root. */
  manifestDir?: string;
  dryRun?: boolean;
  timeLimitSeconds?: number;
  /** How long another machine's lock must stand still to count as dead. All machines must agree on it. */
  leaseMs?: number;
  signal?: AbortSignal;
  onProgress?: (progress: DeployProgress) => void;
  /** Hears each warning at the end, also where the deploy fails. */
  onWarning?: (warning: string) => void;
}

export interface DeployOptions extends TargetOptions {
  localDir?: string;
  /** `{path: content}`, published in place of the folder. The rest of the site stays as it is. */
  files?: unknown;
  strategy?: "sync" | "swap";
  /** Patterns in gitignore form, one a line. */
  exclude?: string;
  sendExecuteBit?: boolean;
  verify?: Verify;
  allowEmpty?: boolean;
  maxDeletePercent?: number;
}

/** Only the result of `adopt` has `adopted` and `differing`. */
export interface DeployResult extends Partial<Adoption> {
  uploaded: string[];
  deleted: string[];
  unchanged: string[];
  skipped: string[];
  warnings: string[];
  /** The size of the uploaded files. */
  bytes: number;
  dryRun: boolean;
  rolledBack: boolean;
}

type Outcome = Partial<DeployResult>;

/** One target, with its locks. */
class Target {
  readonly swap: Swap;
  /** Whether there is a place beside the folder, as a swap needs. */
  private readonly canSwap: boolean;

  private constructor(
    private readonly run: Run,
    readonly site: DeployTarget,
    home: string,
    private readonly options: TargetOptions,
  ) {
    this.swap = new Swap(run, site);
    this.canSwap = !isAtOrBelow(resolvePath(home), site.folder);
  }

  static async find(run: Run, options: TargetOptions): Promise<Target> {
    const { remoteDir = "", manifestDir } = options;
    const home = await run.step((session) => Promise.resolve(session.home));
    const manifestFolder = manifestDir && resolvePath(home, manifestDir);
    const site = new DeployTarget(resolvePath(home, remoteDir), manifestFolder, run.server.traits.ownPrefix);
    return new Target(run, site, home, options);
  }

  /** Runs `work` as the only deploy to the live folder, after any swap that was cut off is finished. */
  async forSync(work: () => Promise<Outcome>): Promise<Outcome> {
    if (this.options.dryRun) return work();
    const rivalFolder = this.canSwap ? this.site.besidePath("lock") : undefined;
    const outcome = await this.locked(this.site.ownPath("lock"), rivalFolder, async () =>
      this.canSwap && (await this.swap.isUnfinished()) ? undefined : work(),
    );
    return outcome ?? this.forSwap(() => Promise.resolve({})).then(() => this.forSync(work));
  }

  async forSwap(work: (hasRolledBack: boolean) => Promise<Outcome>): Promise<Outcome> {
    const { folder, manifestDir } = this.site;
    if (!this.canSwap)
      throw badSetting("A swap cannot rename the login folder. Set a remote folder below it, or use sync.");
    if (manifestDir && isAtOrBelow(manifestDir, folder)) {
      throw badSetting("A swap would move the manifest folder away. Choose one outside the remote folder.");
    }
    if (this.options.dryRun) return work(false);
    return this.locked(this.site.besidePath("lock"), this.site.ownPath("lock"), async () =>
      work(await this.swap.recover()),
    );
  }

  private locked<T>(folder: string, rivalFolder: string | undefined, work: () => Promise<T>): Promise<T> {
    return withLock(this.run, { folder, rivalFolder, leaseMs: this.options.leaseMs ?? 60_000 }, work);
  }
}

/** Runs `work`, and completes its outcome. */
async function perform(
  server: RemoteServer,
  options: TargetOptions,
  work: (run: Run) => Promise<Outcome>,
): Promise<DeployResult> {
  const { remoteDir = "", manifestDir = "", dryRun = false, onProgress = () => undefined } = options;
  if (checkPath(remoteDir).split("/").includes("..")) {
    throw badSetting(`The remote folder ${JSON.stringify(remoteDir)} holds "..". Give its plain path.`);
  }
  checkPath(manifestDir);
  return withDeadline(options.timeLimitSeconds, options.signal, async (signal) => {
    const run = new Run(server, signal, onProgress);
    const nothing = { uploaded: [], deleted: [], unchanged: [], skipped: [], bytes: 0, rolledBack: false };
    try {
      const outcome = await run.withAllowedNames(() => work(run));
      return { ...nothing, ...outcome, warnings: [...new Set(run.warnings)], dryRun };
    } finally {
      for (const warning of new Set(run.warnings)) options.onWarning?.(warning);
    }
  });
}

async function readSource(
  { files, localDir = "", exclude, sendExecuteBit, allowEmpty }: DeployOptions,
  signal: AbortSignal,
): Promise<DeploySource> {
  const source =
    files !== undefined
      ? await readMessageFiles(files, { exclude, signal })
      : await readFolder(localDir, { exclude, sendExecuteBit, signal });
  if (source?.files.size || allowEmpty) return source ?? emptySource();
  const fault = `${source?.isMessage ? "msg.files" : localDir} ${source ? "holds no file to publish" : "does not exist"}`;
  throw refused("empty-source", `${fault}, so the site is left as it is. Check it, or turn on "Allow empty source".`);
}

function outcomeOf(source: DeploySource, { uploads, deletions, unchanged }: Plan): Outcome {
  return {
    uploaded: uploads.sort(),
    deleted: deletions.sort(),
    unchanged: unchanged.sort(),
    skipped: source.skipped,
    bytes: uploads.reduce((sum, path) => sum + (source.files.get(path)?.size ?? 0), 0),
  };
}

/** Reads the source while it logs in. */
function withSource(
  server: RemoteServer,
  options: DeployOptions,
  work: (run: Run, target: Target, source: DeploySource) => Promise<Outcome>,
): Promise<DeployResult> {
  if (options.files === undefined && !options.localDir) {
    throw badSetting("There is nothing to deploy. Set a local folder, or send msg.files.");
  }
  return perform(server, options, async (run) => {
    run.report({ phase: "comparing" });
    const [target, source] = await Promise.all([Target.find(run, options), readSource(options, run.signal)]);
    // Folders are listed side by side, and these logins pass while the lock is taken.
    if (!source.isMessage) server.warmUp(source.folders.size);
    return inTurn(run, target.site.folder, () => work(run, target, source));
  });
}

/** Publishes a folder or a few files. However it ends, each live file is whole, and no file but ours is deleted. */
export async function deploy(server: RemoteServer, options: DeployOptions): Promise<DeployResult> {
  const { strategy = "sync", verify, dryRun, maxDeletePercent = 50 } = options;
  return withSource(server, options, (run, target, firstReading) => {
    const { site, swap } = target;
    const compare = async (): Promise<Sync> => {
      const source = run.hasWaited ? await readSource(options, run.signal) : firstReading;
      const sync = await Sync.compare(run, site, source, verify);
      const refusal = deletionRefusal(sync.plan, sync.manifest, maxDeletePercent);
      if (refusal && !dryRun) throw refusal;
      if (refusal) run.warnings.push(refusal.message);
      return sync;
    };
    const bySync = async (): Promise<Outcome> => {
      const sync = await compare();
      await (dryRun ? sync.check() : sync.apply());
      return outcomeOf(sync.source, sync.plan);
    };
    const bySwap = async (): Promise<Outcome> => {
      const { source, plan, manifest } = await compare();
      const record = { dropped: [...plan.deletions, ...plan.oldFolders], recorded: [...manifest.files.keys()] };
      // A swap for nothing would push out the version that a rollback is for.
      const isNeeded = !changesNothing(plan);
      if (isNeeded) await (dryRun ? swap.check(source, record) : swap.deploy(source, record));
      else if (!dryRun) await swap.discardNext();
      return outcomeOf(source, isNeeded ? { ...plan, uploads: [...source.files.keys()], unchanged: [] } : plan);
    };
    // A few files are not a version of the site, so they always go in place.
    const isInPlace = strategy === "sync" || firstReading.isMessage;
    return isInPlace ? target.forSync(bySync) : target.forSwap(bySwap);
  });
}

/** Records the files on the server that equal the source as deployed, and changes nothing in the site. */
export async function adopt(server: RemoteServer, options: DeployOptions): Promise<DeployResult> {
  return withSource(server, options, (run, target, source) => {
    const work = async (): Promise<Outcome> => ({
      ...(await adoptFiles(run, target.site, source, options.dryRun)),
      skipped: source.skipped,
    });
    return options.strategy === "swap" && !source.isMessage ? target.forSwap(work) : target.forSync(work);
  });
}

/** Brings back the version that the last swap replaced. A second rollback undoes the first. */
export function rollBack(server: RemoteServer, options: TargetOptions): Promise<DeployResult> {
  return perform(server, options, async (run) => {
    const { site } = await Target.find(run, options);
    // A rollback only renames, so no refusal would tell it that the swaps had to do without dot names.
    const hasPrevious = (prefix: OwnPrefix): Promise<boolean> =>
      run.step((session) => session.isFolder(site.besidePath("previous", prefix)));
    if (!(await hasPrevious(".")) && (await hasPrevious("_"))) server.traits.ownPrefix = "_";
    const target = await Target.find(run, options);
    const goBack = async (hasRolledBack: boolean): Promise<Outcome> => {
      if (options.dryRun) await target.swap.checkRollback();
      else if (!hasRolledBack) await target.swap.rollback();
      return { rolledBack: true };
    };
    return inTurn(run, target.site.folder, () => target.forSwap(goBack));
  });
}
