import fs from "node:fs/promises";
import path from "node:path";
import { messageOf, overLimit } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import { pacer } from "../../base/pace";
import { type FileStamp, listDocuments, type Skipped } from "./folder";
import { type IndexedDocument, IndexFile } from "./index-file";
import { KeywordIndex } from "./keyword-index";
import type { Passage } from "./passages";
import { embeddingDot, fuse } from "./ranking";

const MAX_FILE_BYTES = 10e6;
/** Some 10 million words, whose word lists take about 600 MB of memory. */
const MAX_PASSAGES = 100_000;
/** How far down each ranking is read before the two are merged. */
const CANDIDATES = 50;
const EMBED_BATCH = 16;

export interface FoundPassage extends Passage {
  file: string;
}

export interface Update {
  documents: number;
  passages: number;
  indexed: string[];
  removed: string[];
  skipped: Skipped[];
}

export interface Work {
  signal: AbortSignal;
  onProgress(done: number, total: number): void;
}

export interface Embedder {
  model: string;
  embed(texts: string[]): Promise<Float32Array[]>;
}

/** A file's name often holds its subject, so it is searched with each of its passages. */
function searchText({ file }: FileStamp, { text }: Passage): string {
  return `${file.replace(/\.\w+$/, "")}\n${text}`;
}

/** The searchable passages of one folder, kept in step with its files. One call at a time. */
export class Collection {
  readonly documents = new Map<string, IndexedDocument>();
  private readonly keywords = new KeywordIndex();
  private readonly places = new Map<number, { file: string; at: number }>();
  /** A document's passages have consecutive ids from here. */
  private readonly firstIds = new Map<string, number>();
  private nextId = 0;

  private constructor(
    private readonly folder: string,
    private readonly indexFile: IndexFile,
  ) {}

  static async open(folder: string, indexPath: string, work: Work): Promise<Collection> {
    const collection = new Collection(folder, new IndexFile(indexPath));
    const stored = await collection.indexFile.read();
    const pause = pacer(work.signal);
    for (const document of stored.values()) {
      await collection.add(document, pause);
      work.onProgress(collection.documents.size, stored.size);
    }
    return collection;
  }

  /**
   * Reads the files whose size or time has changed, and forgets those that are gone.
   * @param split gives a file's passages; the caller decides on which thread.
   */
  async update(split: (bytes: Buffer, name: string) => Promise<Passage[]>, work: Work): Promise<Update> {
    const { found, skipped } = await listDocuments(this.folder, work.signal);
    const wanted = found.filter(({ file, size }) => {
      if (size > MAX_FILE_BYTES) skipped.push({ file, reason: `It is larger than ${formatBytes(MAX_FILE_BYTES)}.` });
      return size <= MAX_FILE_BYTES;
    });
    const changed = wanted.filter(({ file, size, modifiedMs }) => {
      const known = this.documents.get(file);
      return known?.size !== size || known.modifiedMs !== modifiedMs;
    });
    // Cancelling waits for the end of a document, so that none is left half in the index.
    const pause = pacer();
    const present = new Set(wanted.map(({ file }) => file));
    const removed: string[] = [];
    const forget = async (file: string): Promise<void> => {
      if (!this.documents.has(file)) return;
      await this.remove(file, pause);
      await this.indexFile.record({ file, removed: true }, this.documents);
      removed.push(file);
    };
    for (const file of [...this.documents.keys()]) {
      work.signal.throwIfAborted();
      if (!present.has(file)) await forget(file);
    }
    const indexed: string[] = [];
    for (const stamp of changed) {
      work.onProgress(indexed.length, changed.length);
      const passages = await fs
        .readFile(path.join(this.folder, stamp.file))
        .then((bytes) => split(bytes, stamp.file))
        .catch((error: unknown) => void skipped.push({ file: stamp.file, reason: messageOf(error) }));
      work.signal.throwIfAborted();
      if (!passages) {
        await forget(stamp.file);
        continue;
      }
      await this.remove(stamp.file, pause);
      if (this.places.size + passages.length > MAX_PASSAGES) {
        throw overLimit(`The folder holds over ${counted(MAX_PASSAGES, "passage")}. Choose a smaller one.`);
      }
      const document = { ...stamp, passages };
      await this.add(document, pause);
      await this.indexFile.record(document, this.documents);
      indexed.push(stamp.file);
    }
    return { documents: this.documents.size, passages: this.places.size, indexed, removed, skipped };
  }

  /** Gets vectors for the documents that have none of this length from this model. */
  async embedMissing(embedder: Embedder, dimensions: number, work: Work): Promise<void> {
    const missing = [...this.documents.values()].filter(
      ({ passages, embedding }) =>
        passages.length > 0 && (embedding?.model !== embedder.model || embedding.vectors[0]?.length !== dimensions),
    );
    for (const [done, document] of missing.entries()) {
      work.onProgress(done, missing.length);
      const texts = document.passages.map((passage) => searchText(document, passage));
      const vectors: Float32Array[] = [];
      while (vectors.length < texts.length) {
        vectors.push(...(await embedder.embed(texts.slice(vectors.length, vectors.length + EMBED_BATCH))));
      }
      document.embedding = { model: embedder.model, vectors };
      await this.indexFile.record(document, this.documents);
    }
  }

  /** The best passages, by BM25 alone or, given the question's vector, by meaning too. */
  async search(question: string, count: number, vector?: Float32Array): Promise<FoundPassage[]> {
    const byWords = this.keywords.search(question, Math.max(count, CANDIDATES));
    const ids = vector ? fuse([byWords, await this.nearest(vector)]) : byWords;
    return ids.slice(0, count).map((id) => {
      const { file, at } = this.places.get(id)!;
      return { file, ...this.documents.get(file)!.passages[at] };
    });
  }

  private async nearest(vector: Float32Array): Promise<number[]> {
    const pause = pacer();
    let best: { id: number; cosine: number }[] = [];
    for (const { file, embedding } of this.documents.values()) {
      const firstId = this.firstIds.get(file)!;
      const floor = best[CANDIDATES - 1]?.cosine ?? -Infinity;
      const scored = (embedding?.vectors ?? []).map((other, at) => ({
        id: firstId + at,
        cosine: embeddingDot(vector, other),
      }));
      const better = scored.filter(({ cosine }) => cosine > floor);
      if (better.length > 0) best = [...best, ...better].sort((a, b) => b.cosine - a.cosine).slice(0, CANDIDATES);
      await pause();
    }
    return best.map(({ id }) => id);
  }

  private async add(document: IndexedDocument, pause: () => Promise<void>): Promise<void> {
    this.documents.set(document.file, document);
    this.firstIds.set(document.file, this.nextId);
    for (const [at, passage] of document.passages.entries()) {
      this.places.set(this.nextId, { file: document.file, at });
      this.keywords.add(this.nextId++, searchText(document, passage));
      await pause();
    }
  }

  private async remove(file: string, pause: () => Promise<void>): Promise<void> {
    const document = this.documents.get(file);
    if (!document) return;
    const firstId = this.firstIds.get(file)!;
    for (const [at, passage] of document.passages.entries()) {
      this.places.delete(firstId + at);
      this.keywords.remove(firstId + at, searchText(document, passage));
      await pause();
    }
    this.documents.delete(file);
    this.firstIds.delete(file);
  }
}
