// The passages of a collection, searchable by their words and by their vectors.
import { requireHeap } from "../../base/memory";
import { pacer } from "../../base/pace";
import type { IndexedDocument } from "./index-file";
import { KeywordIndex } from "./keyword-index";
import type { Passage } from "./passages";
import { embeddingDot, fuse, topIds } from "./ranking";
import { coverageOf, type Query, queryOf } from "./query";
import { linkDiscount, relevanceOf } from "./relevance";
import { termsOf } from "./terms";

/** How far down each ranking is read, to order it anew or to merge it with the other. */
const CANDIDATES = 60;
/** Words that stand nowhere else, as in a dump of numbers, take far more than prose. So this must stay free throughout. */
const HEAP_RESERVE_BYTES = 32e6;
const PASSAGES_PER_MEMORY_CHECK = 256;

export interface FoundPassage extends Pick<Passage, "line" | "page" | "text"> {
  file: string;
}

export interface SearchResult {
  passages: FoundPassage[];
  /** The share of the question's subject that the first passage names, from 0 to 1. */
  coverage: number;
}

type Pause = () => Promise<void>;

/** A file's name and the headings above often hold a passage's subject, so they are searched with it. */
export function searchText(file: string, { section, text }: Passage): string {
  return [file.replace(/\.\w+$/, ""), section, text].filter(Boolean).join("\n");
}

export class PassageIndex {
  private readonly keywords = new KeywordIndex();
  /** By id. */
  private readonly entries: ({ document: IndexedDocument; at: number } | undefined)[] = [];
  private readonly ids = new Map<string, number[]>();

  get size(): number {
    return this.keywords.size;
  }

  /** A document for which the heap has no room is taken out again. */
  async add(document: IndexedDocument, pause: Pause): Promise<void> {
    const ids: number[] = [];
    this.ids.set(document.file, ids);
    try {
      for (const [at, passage] of document.passages.entries()) {
        if (this.size % PASSAGES_PER_MEMORY_CHECK === PASSAGES_PER_MEMORY_CHECK - 1) {
          requireHeap(
            HEAP_RESERVE_BYTES + this.keywords.growthBytes,
            `Indexing ${document.file}`,
            "Choose a smaller folder.",
          );
        }
        ids.push(this.keywords.add(termsOf(searchText(document.file, passage))));
        this.entries[ids[at]] = { document, at };
        await pause();
      }
    } catch (error) {
      this.remove(document.file);
      await this.purge(pacer());
      throw error;
    }
  }

  remove(file: string): void {
    for (const id of this.ids.get(file) ?? []) {
      this.keywords.remove(id);
      this.entries[id] = undefined;
    }
    this.ids.delete(file);
  }

  /** Frees the memory of removed passages. A search does so first. */
  purge(pause: Pause): Promise<void> {
    return this.keywords.purge(pause);
  }

  /** The best passages, by their words alone or, given the question's vector, by meaning too. */
  async search(question: string, count: number, vector?: Float32Array): Promise<SearchResult> {
    const pause = pacer();
    await this.purge(pause);
    const query = queryOf(question, this.keywords);
    const byWords = await this.bestByWords(query, Math.max(count, CANDIDATES), pause);
    const ids = vector ? fuse([byWords, await this.nearest(vector, pause)]) : byWords;
    const best = ids.slice(0, count).map((id) => this.passageOf(id));
    return {
      passages: best.map(({ file, passage: { line, page, text } }) => ({ file, line, ...(page && { page }), text })),
      coverage: best.length > 0 ? coverageOf(termsOf(searchText(best[0].file, best[0].passage)), query) : 0,
    };
  }

  private passageOf(id: number): { file: string; passage: Passage } {
    const { document, at } = this.entries[id]!;
    return { file: document.file, passage: document.passages[at] };
  }

  private async bestByWords(query: Query, count: number, pause: Pause): Promise<number[]> {
    const bm25 = this.keywords
      .score(query.terms)
      .map((score, id) => score && score * linkDiscount(this.passageOf(id).passage));
    const candidates = topIds(bm25, count).map((id) => ({
      id,
      ...this.passageOf(id),
      at: this.entries[id]!.at,
      bm25: bm25[id],
    }));
    const perFile = new Map<string, number>();
    for (const { file } of candidates) perFile.set(file, (perFile.get(file) ?? 0) + 1);
    const scores = new Map<number, number>();
    for (const candidate of candidates) {
      scores.set(candidate.id, relevanceOf({ ...candidate, candidatesInFile: perFile.get(candidate.file)! }, query));
      await pause();
    }
    return [...scores].sort((a, b) => b[1] - a[1]).map(([id]) => id);
  }

  private async nearest(vector: Float32Array, pause: Pause): Promise<number[]> {
    const similarity = new Float32Array(this.entries.length);
    for (const [id, entry] of this.entries.entries()) {
      const other = entry?.document.embedding?.vectors[entry.at];
      if (other) similarity[id] = 1 + embeddingDot(vector, other);
      if (id % 64 === 0) await pause();
    }
    return topIds(similarity, CANDIDATES);
  }
}
