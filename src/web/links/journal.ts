// The servers' answers so far, kept on disk so that an interrupted check need not ask again. They are saved in
// small numbered files, because rewriting one file would cost more with every page.
import fs from "node:fs/promises";
import path from "node:path";
import * as v from "valibot";
import { codeOf, LabError, messageOf } from "../../base/errors";
import { readStored, writeStored } from "../../base/store";
import { type LinkOutcome, answerSchema } from "./answer";

const VERSION = 1;
const SAVE_AFTER_MS = 1000;
/** Answers and their links in one file: few enough to write and read within a turn of the event loop. */
const ENTRIES_PER_FILE = 10_000;
const MAX_AGE_MS = 24 * 3600_000;

const partSchema = v.object({
  check: v.string(),
  savedAt: v.number(),
  answers: v.array(v.tuple([v.string(), answerSchema])),
});

function fileError(folder: string, error: unknown): LabError {
  return new LabError("LAB_FILE", `Cannot use ${folder}: ${messageOf(error)}. Check its permissions.`);
}

export async function forgetProgress(folder: string): Promise<void> {
  await fs.rm(folder, { recursive: true, force: true }).catch((error: unknown) => {
    throw fileError(folder, error);
  });
}

/** Undefined for a damaged file: all that is lost with it is that its links are asked for again. */
async function readPart(file: string): Promise<v.InferOutput<typeof partSchema> | undefined> {
  const stored = await readStored(file, VERSION).catch((error: unknown) => {
    if (codeOf(error) !== "LAB_STORE_DAMAGED") throw error;
  });
  const parsed = v.safeParse(partSchema, stored);
  return parsed.success ? parsed.output : undefined;
}

/** A timeout or an overloaded server may be the very reason for the interruption, so those are asked again. */
function isLasting(answer: LinkOutcome): boolean {
  if (answer.state === "ok" || answer.state === "moved") return true;
  return "status" in answer && answer.status !== undefined && answer.status < 500 && answer.status !== 429;
}

export class Journal {
  /** How many answers came from the earlier run. */
  reused = 0;
  private readonly earlier = new Map<string, LinkOutcome>();
  private unsaved: [string, LinkOutcome][] = [];
  private unsavedEntries = 0;
  private lastPart = 0;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();

  /** @param check names the site and the settings that answers depend on. Another check's files are dropped. */
  constructor(
    private readonly folder: string,
    private readonly check: string,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  async load(): Promise<void> {
    const names = await fs.readdir(this.folder).catch((error: unknown) => {
      if (codeOf(error) === "ENOENT") return [];
      throw fileError(this.folder, error);
    });
    for (const name of names.filter((candidate) => /^\d+\.json$/.test(candidate))) {
      const file = path.join(this.folder, name);
      const part = await readPart(file);
      if (part?.check === this.check && Math.abs(Date.now() - part.savedAt) < MAX_AGE_MS) {
        for (const [href, answer] of part.answers) this.earlier.set(href, answer);
        this.lastPart = Math.max(this.lastPart, parseInt(name, 10));
      } else await forgetProgress(file);
    }
  }

  /** The earlier run's answer, or else a new one, which is noted. */
  async recall(href: string, ask: () => Promise<LinkOutcome>): Promise<LinkOutcome> {
    const earlier = this.earlier.get(href);
    if (earlier) {
      this.reused++;
      return earlier;
    }
    const answer = await ask();
    if (!isLasting(answer)) return answer;
    const document = answer.state === "ok" ? answer.document : undefined;
    this.unsaved.push([href, answer]);
    this.unsavedEntries += 1 + (document?.links.length ?? 0) + (document?.anchors?.length ?? 0);
    if (this.unsavedEntries >= ENTRIES_PER_FILE) void this.save();
    else this.timer ??= setTimeout(() => void this.save(), SAVE_AFTER_MS);
    return answer;
  }

  /** Resolves once all that was noted is on disk. */
  save(): Promise<void> {
    const answers = this.takeUnsaved();
    if (answers.length === 0) return this.writing;
    const file = path.join(this.folder, `${++this.lastPart}.json`);
    const write = (): Promise<void> => writeStored(file, VERSION, { check: this.check, savedAt: Date.now(), answers });
    return (this.writing = this.writing.then(write).catch(this.onFailure));
  }

  /** Ends a finished check, so that the next one asks afresh. */
  async discard(): Promise<void> {
    this.takeUnsaved();
    await this.writing;
    await forgetProgress(this.folder);
  }

  private takeUnsaved(): [string, LinkOutcome][] {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.unsavedEntries = 0;
    return this.unsaved.splice(0);
  }
}
