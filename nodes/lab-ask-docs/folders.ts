import { createHash } from "node:crypto";
import path from "node:path";
import { counted } from "../../src/base/format";
import type { Job } from "../../src/runtime/node/job";
import { Collection, type Splitter, type Update, type Work } from "../../src/text/search/collection";
import { formatOfDocument, passagesOfFile } from "../../src/text/search/read";

const INLINE_BYTES = 100_000;
/** Looking at every file of a large folder takes longer than a search, so questions in quick succession share a look. */
const LARGE_FOLDER = { documents: 200, freshMs: 10_000 };

export function workOf(job: Job, doing: string): Work {
  return {
    signal: job.signal,
    onProgress: (done, total) => job.status(() => `${doing}, ${done} of ${counted(total, "file")}`, "busy"),
  };
}

/** Keeps the folder that a node was last asked about open and up to date. */
export class OpenFolder {
  private current: { folder: string; collection: Collection; update?: Update; updatedMs: number } | undefined;

  async refresh(localDir: string, job: Job, force: boolean): Promise<{ collection: Collection; update: Update }> {
    const folder = path.resolve(localDir);
    if (this.current?.folder !== folder) {
      this.current = undefined;
      const name = createHash("sha256").update(`${job.node.id}\n${folder}`).digest("hex").slice(0, 32);
      const collection = await Collection.open(
        folder,
        job.node.dataPath("docs", `${name}.jsonl`),
        workOf(job, "opening"),
      );
      this.current = { folder, collection, updatedMs: 0 };
    }
    const state = this.current;
    const { collection } = state;
    const isFresh =
      collection.documents.size > LARGE_FOLDER.documents && performance.now() - state.updatedMs < LARGE_FOLDER.freshMs;
    if (force || !isFresh || !state.update) {
      const split: Splitter = (bytes, name) =>
        job.run(passagesOfFile, [bytes, name], {
          inline: bytes.length < INLINE_BYTES && formatOfDocument(name) !== "pdf",
        });
      state.update = await collection.update(split, workOf(job, "indexing"));
      state.updatedMs = performance.now();
    }
    return { collection, update: state.update };
  }
}
