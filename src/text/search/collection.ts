// The documents of one folder, kept in step with its files.
import fs from "node:fs/promises";
import path from "node:path";
import { codeOf, messageOf, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import { requireHeap, requireMemory } from "../../base/memory";
import { pacer } from "../../base/pace";
import { type FileStamp, listDocuments, type Skipped } from "./folder";
import { type IndexedDocument, IndexFile } from "./index-file";
import { PassageIndex, searchText } from "./passage-index";
import type { Passage } from "./passages";
import { formatOfDocument, READER_VERSION } from "./read";

/** Over 10 million words. */
const MAX_PASSAGES = 100_000;
const EMBED_BATCH = 16;
/** The heap that a character of text takes: in overlapping passages, and in the word lists. */
const HEAP_PER_CHARACTER = 4;
const SMALLER_FOLDER = "Choose a smaller folder.";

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

/** Gives a file's passages; the caller decides on which thread. */
export type Splitter = (bytes: Buffer, name: string) => Promise<Passage[]>;

function isSameStamp(known: FileStamp | undefined, { size, modifiedMs }: FileStamp): boolean {
  return known?.size === size && known.modifiedMs === modifiedMs;
}

function hasSameTexts(known: IndexedDocument | undefined, passages: Passage[]): boolean {
  return (
    known?.passages.length === passages.length && passages.every(({ text }, at) => text === known.passages[at].text)
  );
}

/** One call at a time. */
export class Collection {
  readonly documents = new Map<string, IndexedDocument>();
  readonly passages = new PassageIndex();
  /** Files whose content gave no passages. They are tried again when they change. */
  private readonly unreadable = new Map<string, FileStamp & Skipped>();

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

  /** Reads the files whose size or time has changed, and forgets those that are gone. */
  async update(split: Splitter, work: Work): Promise<Update> {
    const { found, skipped } = await listDocuments(this.folder, work.signal);
    const changed = found.filter((stamp) => {
      const known = this.documents.get(stamp.file);
      return !isSameStamp(known, stamp) || known?.reader !== READER_VERSION;
    });
    // How much text a page or a PDF holds shows only as it is read.
    const newText = changed.filter(
      ({ file }) => !this.documents.has(file) && !/html|pdf/.test(formatOfDocument(file) ?? ""),
    );
    requireHeap(
      HEAP_PER_CHARACTER * newText.reduce((sum, { size }) => sum + size, 0),
      "The folder's text",
      SMALLER_FOLDER,
    );

    // Cancelling waits for the end of a document, so that none is left half in the index.
    const pause = pacer();
    const present = new Set(found.map(({ file }) => file));
    const removed: string[] = [];
    const forget = async (file: string): Promise<void> => {
      if (!this.documents.has(file)) return;
      this.remove(file);
      await this.indexFile.record({ file, removed: true }, this.documents);
      removed.push(file);
    };
    for (const file of [...this.documents.keys()]) {
      work.signal.throwIfAborted();
      if (!present.has(file)) await forget(file);
    }
    const indexed: string[] = [];
    for (const [done, stamp] of changed.entries()) {
      work.onProgress(done, changed.length);
      const passages = await this.read(stamp, split, work.signal);
      if (!Array.isArray(passages)) {
        skipped.push({ file: stamp.file, reason: passages.reason });
        await forget(stamp.file);
        continue;
      }
      const known = this.documents.get(stamp.file);
      const isSameText = hasSameTexts(known, passages);
      const document = {
        ...stamp,
        reader: READER_VERSION,
        passages,
        embedding: isSameText ? known?.embedding : undefined,
      };
      this.remove(stamp.file);
      await this.add(document, pause);
      await this.indexFile.record(document, this.documents);
      if (!isSameText || !isSameStamp(known, stamp)) indexed.push(stamp.file);
    }
    await this.passages.purge(pause);
    skipped.sort((a, b) => (a.file < b.file ? -1 : 1));
    return { documents: this.documents.size, passages: this.passages.size, indexed, removed, skipped };
  }

  /** Gets vectors for the documents that have none of this length from this model. */
  async embedMissing(embedder: Embedder, dimensions: number, work: Work): Promise<void> {
    const missing = [...this.documents.values()].filter(
      ({ passages, embedding }) =>
        passages.length > 0 && (embedding?.model !== embedder.model || embedding.vectors[0]?.length !== dimensions),
    );
    const count = missing.reduce((sum, { passages }) => sum + passages.length, 0);
    requireMemory(
      4 * dimensions * count,
      `Embedding ${counted(count, "passage")}`,
      "Use a smaller embedding model or folder.",
    );
    for (const [done, document] of missing.entries()) {
      work.onProgress(done, missing.length);
      const texts = document.passages.map((passage) => searchText(document.file, passage));
      const vectors: Float32Array[] = [];
      while (vectors.length < texts.length) {
        vectors.push(...(await embedder.embed(texts.slice(vectors.length, vectors.length + EMBED_BATCH))));
      }
      document.embedding = { model: embedder.model, vectors };
      await this.indexFile.record(document, this.documents);
    }
  }

  private async read(stamp: FileStamp, split: Splitter, signal: AbortSignal): Promise<Passage[] | Skipped> {
    const { file } = stamp;
    const earlier = this.unreadable.get(file);
    if (earlier && isSameStamp(earlier, stamp)) return earlier;
    this.unreadable.delete(file);
    try {
      return await split(await fs.readFile(path.join(this.folder, file)), file);
    } catch (error) {
      const failure = { ...stamp, reason: messageOf(error) };
      if (codeOf(error) === "LAB_BAD_INPUT") this.unreadable.set(file, failure);
      return failure;
    } finally {
      signal.throwIfAborted();
    }
  }

  /** Leaves the collection as it was where the document does not fit. */
  private async add(document: IndexedDocument, pause: () => Promise<void>): Promise<void> {
    if (this.passages.size + document.passages.length > MAX_PASSAGES) {
      throw overLimit(`The folder holds over ${counted(MAX_PASSAGES, "passage")}. Choose a smaller one.`);
    }
    await this.passages.add(document, pause);
    this.documents.set(document.file, document);
  }

  private remove(file: string): void {
    this.passages.remove(file);
    this.documents.delete(file);
  }
}
