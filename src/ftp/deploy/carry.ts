// A swap replaces a whole folder. What no deploy put there, such as visitors' uploads, has to come along.
import { posix } from "node:path";
import { succeeds } from "../remote/errors";
import { ensureFolder, exists, listAll } from "../remote/files";
import { isUndecoded } from "../remote/ftp-names";
import { TEMPORARY_NAME } from "../remote/own-names";
import { ancestorsOf, folded, isInside, parentOf } from "../remote/paths";
import type { Entry, RemoteSession } from "../remote/session";
import { PROBE_PREFIX } from "./lock";
import type { DeployTarget } from "./manifest";
import type { Run } from "./run";
import type { DeploySource } from "./source";

/** What hosts hide from listings, and a site is open or broken without. These are asked for by name. */
const OFTEN_HIDDEN = [
  ".htaccess",
  ".htpasswd",
  ".htgroup",
  ".htdigest",
  ".user.ini",
  ".ftpaccess",
  ".env",
  "web.config",
];
const MAX_SAMPLES = 200;
const OWN_AT_TOP = /^[._]labkit-(manifest|lock)$/;

/** Something in the live version that a swap would leave behind. */
export interface Obstacle {
  path: string;
  /** A sentence without its full stop. */
  problem: string;
}

export interface Differences {
  /** Files, and whole folders, that only the live version has and that are to stay live. */
  carry: string[];
  /** The permissions in the live version, for what both versions have. */
  modes: Map<string, { live: number; incoming: number | undefined }>;
  obstacles: Obstacle[];
}

export interface Comparison {
  live: DeployTarget;
  /** A version on the server, or one that is not uploaded yet. */
  incoming: DeployTarget | DeploySource;
  /** The files and folders that are meant to go out with the live version. */
  dropped: string[];
  /** Files that the live version should have, whether a listing shows them or not. */
  recorded: Iterable<string>;
}

type Children = Map<string, Pick<Entry, "name" | "type" | "mode">>;

function childPath(folder: string, name: string): string {
  return folder ? `${folder}/${name}` : name;
}

function byFolder(paths: Iterable<string>, type: Entry["type"], groups = new Map<string, Children>()): typeof groups {
  for (const path of paths) {
    const name = posix.basename(path);
    groups.set(parentOf(path), (groups.get(parentOf(path)) ?? (new Map() as Children)).set(name, { name, type }));
  }
  return groups;
}

export function hiddenDotFiles(folder: string): Obstacle {
  return { path: "", problem: `The server leaves dot files out of its listings, so any in ${folder} cannot be found` };
}

class Walk {
  readonly found: Differences = { carry: [], modes: new Map(), obstacles: [] };
  private readonly leaving: Set<string>;
  private readonly recorded: Map<string, Children>;
  private readonly planned: Map<string, Children> | undefined;

  constructor(
    private readonly run: Run,
    private readonly comparison: Comparison,
  ) {
    const { incoming, dropped, recorded } = comparison;
    this.leaving = new Set(dropped.flatMap((path) => [path, ...ancestorsOf(path)]));
    this.recorded = byFolder(recorded, "file");
    if ("files" in incoming)
      this.planned = byFolder(incoming.folders, "folder", byFolder(incoming.files.keys(), "file"));
  }

  /** Compares one folder, and gives those below it that have to be compared too. */
  async visit(session: RemoteSession, folder: string, isShared: boolean): Promise<Map<string, boolean>> {
    const { found, leaving } = this;
    const entries = await this.liveChildren(session, folder);
    const twins = isShared ? await this.incomingChildren(session, folder, entries) : undefined;
    const deeper = new Map<string, boolean>();
    for (const { name, type, mode } of entries.values()) {
      const path = childPath(folder, name);
      if (OWN_AT_TOP.test(path) || TEMPORARY_NAME.test(name)) continue;
      const twin = twins?.get(name);
      if (twin?.type === type && mode !== undefined) found.modes.set(path, { live: mode, incoming: twin.mode });
      if (!twin && !leaving.has(path)) await this.addCarried(session, path);
      else if (type === "folder" && (!twin || twin.type === type)) deeper.set(path, Boolean(twin));
    }
    return deeper;
  }

  private async liveChildren(session: RemoteSession, folder: string): Promise<Children> {
    const { live } = this.comparison;
    const children: Children = new Map((await listAll(session, live.path(folder))).map((entry) => [entry.name, entry]));
    const own = folder === "" && live.prefix === "." ? [".labkit-manifest"] : [];
    const candidates = new Set([...own, ...OFTEN_HIDDEN, ...(this.recorded.get(folder)?.keys() ?? [])]);
    const listed = new Set([...children.keys()].map(folded));
    const unlisted = [...candidates].filter((name) => !listed.has(folded(name)));
    const states = await session.findHidden(unlisted.map((name) => live.path(childPath(folder, name))));
    const hidden = unlisted.filter((_name, at) => states[at] === "present");
    for (const name of hidden) children.set(name, { name, type: "file" });
    const leftBehind = `A hidden file that is not an access rule or from a deploy stays in the old version`;
    if (hidden.some((name) => own.includes(name))) this.found.obstacles.push(hiddenDotFiles(live.folder));
    else if (hidden.length > 0)
      this.run.warnings.push(`The server hides ${hidden[0]} from its listings. ${leftBehind}.`);
    else if (states[unlisted.indexOf(".htaccess")] === "forbidden") {
      const fault = "The server does not say whether the site has an .htaccess";
      this.run.warnings.push(`${fault}. If it has one that listings hide, that stays in the old version.`);
    }
    return children;
  }

  private async incomingChildren(
    session: RemoteSession,
    folder: string,
    live: Children,
  ): Promise<Children | undefined> {
    const { incoming } = this.comparison;
    if ("files" in incoming) return this.planned?.get(folder);
    const children: Children = new Map(
      (await listAll(session, incoming.path(folder))).map((entry) => [entry.name, entry]),
    );
    // What the server hides in one version, it hides in the other. Only those have no size here.
    const hidden = [...live.values()].filter((entry) => !("size" in entry) && !children.has(entry.name));
    const states = await session.findHidden(hidden.map(({ name }) => incoming.path(childPath(folder, name))));
    for (const [at, entry] of hidden.entries()) if (states[at] === "present") children.set(entry.name, entry);
    return children;
  }

  private async addCarried(session: RemoteSession, path: string): Promise<void> {
    const full = this.comparison.live.path(path);
    const name = posix.basename(path);
    // pyftpdlib lists a byte that it cannot decode as "?".
    const isGarbled = isUndecoded(name) || name.includes("?");
    const isNameable = isInside(path) && (!isGarbled || (await exists(session, full)));
    if (isNameable) this.found.carry.push(path);
    else
      this.found.obstacles.push({
        path,
        problem: `${JSON.stringify(full)} has a name that cannot be sent to the server`,
      });
  }
}

export async function findDifferences(run: Run, comparison: Comparison): Promise<Differences> {
  const walk = new Walk(run, comparison);
  for (let level = new Map([["", true]]); level.size > 0;) {
    const deeper: typeof level = new Map();
    await run.each(level, async (session, [folder, isShared]) => {
      for (const [path, isAlsoShared] of await walk.visit(session, folder, isShared)) deeper.set(path, isAlsoShared);
    });
    level = deeper;
  }
  return { ...walk.found, carry: [...new Set(walk.found.carry)] };
}

/**
 * Hosts bar accounts from names such as ".htaccess" or "*.php", and then do not move them. Each dot name and each
 * extension is tried on an empty folder inside the lock folder.
 */
export async function findUnmovable(run: Run, live: DeployTarget, carry: string[]): Promise<Obstacle[]> {
  const { scratch } = run;
  const sampleName = (name: string): string =>
    name.startsWith(".") ? name : PROBE_PREFIX + (/\.\w+$/.exec(name)?.[0] ?? "file");
  const samples = [...new Map(carry.map((path) => [sampleName(posix.basename(path)), path]))].slice(0, MAX_SAMPLES);
  const barred = samples.filter(([name]) => live.prefix !== "." && name.startsWith(".") && !scratch);
  if (scratch) {
    const probes = samples.map(([name]) => posix.join(scratch.folder, name));
    for (const probe of probes) scratch.made.add(probe);
    await run.step(async (session) => {
      const areMade = await session.tryMakeFolders(probes);
      for (const [at, probe] of probes.entries()) {
        if (!areMade[at] && !(await succeeds(ensureFolder(session, probe)))) barred.push(samples[at]);
      }
    });
  }
  return barred.map(([, path]) => ({ path, problem: `The server does not let this account move ${live.path(path)}` }));
}

/** Moves paths from the outgoing version to the live one. It replaces nothing, and is not stopped by a cancel. */
export async function carryOver(run: Run, paths: string[], from: DeployTarget, to: DeployTarget): Promise<void> {
  // Access rules and other dot files first: the site is open without them.
  const ordered = paths.toSorted((a, b) => Number(/(^|\/)\./.test(b)) - Number(/(^|\/)\./.test(a)));
  await run.uncancellable().each(ordered, async (session, path) => {
    const [source, target] = [from.path(path), to.path(path)];
    if (!(await exists(session, target))) {
      if (await succeeds(session.rename(source, target))) return;
      await ensureFolder(session, posix.dirname(target));
      if (await succeeds(session.rename(source, target))) return;
    }
    if (await exists(session, source)) run.warnings.push(`${path} could not be moved, and stays in ${from.folder}.`);
  });
}
