// The index on disk, as JSON lines: a header with the format version, then one line for each change. A later line
// for a file replaces an earlier one, so a change costs one append, and a run that is cut off keeps what it had done.
import { createReadStream } from "node:fs";
import fs from "node:fs/promises";
import readline from "node:readline";
import * as v from "valibot";
import { codeOf, LabError, messageOf } from "../../base/errors";
import { parseJson, storedTooNew, writeAtomically } from "../../base/store";
import { asBuffer, isRecord } from "../../base/values";
import type { FileStamp } from "./folder";
import type { Passage } from "./passages";

const VERSION = 1;

export interface IndexedDocument extends FileStamp {
  /** The READER_VERSION that gave the passages. Absent for the first. */
  reader?: number;
  passages: Passage[];
  /** One unit vector for each passage, from the named model. */
  embedding?: { model: string; vectors: Float32Array[] };
}

export type Change = IndexedDocument | { file: string; removed: true };

const vector = v.pipe(
  v.string(),
  v.transform((base64) => {
    const bytes = Uint8Array.from(Buffer.from(base64, "base64"));
    return new Float32Array(bytes.buffer, 0, bytes.length >> 2);
  }),
);

const change = v.union([
  v.object({
    file: v.string(),
    size: v.number(),
    modifiedMs: v.number(),
    reader: v.optional(v.number()),
    passages: v.array(
      v.object({
        line: v.number(),
        page: v.optional(v.number()),
        text: v.string(),
        section: v.optional(v.string()),
        linkShare: v.optional(v.number()),
      }),
    ),
    embedding: v.optional(v.object({ model: v.string(), vectors: v.array(vector) })),
  }),
  v.object({ file: v.string(), removed: v.literal(true) }),
]);

function toLine(value: object): string {
  const json = JSON.stringify(value, (_key, item: unknown) =>
    item instanceof Float32Array ? asBuffer(item).toString("base64") : item,
  );
  // The line end goes first, which parts this line from one that a power cut left unfinished.
  return `\n${json}`;
}

export class IndexFile {
  /** Lines after the header, the replaced ones too. Undefined while there is no usable file to append to. */
  private lineCount: number | undefined;

  constructor(private readonly path: string) {}

  /** The stored documents. What is damaged is left out, and so indexed anew. */
  async read(): Promise<Map<string, IndexedDocument>> {
    const documents = new Map<string, IndexedDocument>();
    const input = createReadStream(this.path);
    this.lineCount = undefined;
    try {
      for await (const line of readline.createInterface({ input })) {
        const data = parseJson(line);
        if (this.lineCount === undefined) {
          if (!isRecord(data) || typeof data.version !== "number") break;
          if (data.version > VERSION) throw storedTooNew(this.path);
          this.lineCount = 0;
          continue;
        }
        this.lineCount++;
        const { success, output } = v.safeParse(change, data);
        if (success && "removed" in output) documents.delete(output.file);
        else if (success && "passages" in output) documents.set(output.file, output);
      }
    } catch (error) {
      if (codeOf(error) !== "ENOENT") throw this.explain(error);
    } finally {
      input.destroy();
    }
    return documents;
  }

  /** Records one change. `all` holds the documents after it, for when the file is best written anew. */
  async record(changed: Change, all: ReadonlyMap<string, IndexedDocument>): Promise<void> {
    if (this.lineCount !== undefined && this.lineCount <= 3 * all.size) {
      try {
        // Without O_CREAT: a file that was deleted meanwhile needs its header and other lines again.
        await fs.appendFile(this.path, toLine(changed), { flag: fs.constants.O_WRONLY | fs.constants.O_APPEND });
        this.lineCount++;
        return;
      } catch (error) {
        if (codeOf(error) !== "ENOENT") throw this.explain(error);
      }
    }
    await writeAtomically(this.path, linesOf(all));
    this.lineCount = all.size;
  }

  private explain(error: unknown): LabError {
    if (error instanceof LabError) return error;
    return new LabError("LAB_FILE", `Cannot use ${this.path}: ${messageOf(error)}. Check permissions and free space.`);
  }
}

function* linesOf(documents: ReadonlyMap<string, IndexedDocument>): Generator<string> {
  yield JSON.stringify({ version: VERSION });
  for (const document of documents.values()) yield toLine(document);
}
