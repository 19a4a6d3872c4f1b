// An inverted index with BM25 scores. A posting is one small integer, so that a manual fits a small computer's heap.

/** BM25's constants: how soon a repeated term stops counting, and how far a text's length is made up for. */
const K1 = 1.2;
const B = 0.3;
/** A posting holds the text's id, and in its lowest bits how often the text has the term. */
const COUNT_BITS = 4;
const MAX_COUNT = (1 << COUNT_BITS) - 1;
const TERMS_PER_STEP = 64;

export interface WeightedTerm {
  term: string;
  weight: number;
}

export class KeywordIndex {
  /** How many texts it holds. */
  size = 0;
  private readonly postings = new Map<string, number[]>();
  /** By id. */
  private readonly lengths: number[] = [];
  private totalLength = 0;
  /** Ids that were removed, and still stand in the postings. */
  private readonly removedIds: number[] = [];
  private readonly freeIds: number[] = [];

  /** What the table of terms takes at once when it next grows. */
  get growthBytes(): number {
    return 60 * this.postings.size;
  }

  /** Gives the text's id. */
  add(terms: string[]): number {
    const id = this.freeIds.pop() ?? this.lengths.length;
    for (const term of terms) {
      const postings = this.postings.get(term);
      const last = postings?.at(-1) ?? -1;
      // A copy, since a piece cut from a string keeps all of it in memory.
      if (!postings) this.postings.set(term.length > 12 ? structuredClone(term) : term, [(id << COUNT_BITS) + 1]);
      else if (last >> COUNT_BITS !== id) postings.push((id << COUNT_BITS) + 1);
      else if ((last & MAX_COUNT) < MAX_COUNT) postings[postings.length - 1]++;
    }
    this.lengths[id] = terms.length;
    this.totalLength += terms.length;
    this.size++;
    return id;
  }

  /** It takes effect with `purge`. */
  remove(id: number): void {
    this.removedIds.push(id);
    this.totalLength -= this.lengths[id];
    this.size--;
  }

  /** Drops the removed texts from the postings, in one pass for all of them. */
  async purge(pause: () => Promise<void>): Promise<void> {
    if (this.removedIds.length === 0) return;
    const isRemoved = new Uint8Array(this.lengths.length);
    for (const id of this.removedIds) isRemoved[id] = 1;
    const isKept = (posting: number): boolean => !isRemoved[posting >> COUNT_BITS];
    let swept = 0;
    for (const [term, postings] of this.postings) {
      const kept = postings.every(isKept) ? postings : postings.filter(isKept);
      if (kept.length === 0) this.postings.delete(term);
      else if (kept !== postings) this.postings.set(term, kept);
      if (++swept % TERMS_PER_STEP === 0) await pause();
    }
    for (const id of this.removedIds.splice(0)) this.freeIds.push(id);
  }

  /** How many texts have the term. */
  countOf(term: string): number {
    return this.postings.get(term)?.length ?? 0;
  }

  termsStartingWith(prefix: string): string[] {
    const found: string[] = [];
    for (const term of this.postings.keys()) if (term.startsWith(prefix)) found.push(term);
    return found;
  }

  /** Each text's score, by its id. */
  score(query: WeightedTerm[]): Float32Array {
    const scores = new Float32Array(this.lengths.length);
    const meanLength = this.totalLength / this.size;
    for (const { term, weight } of query) {
      for (const posting of this.postings.get(term) ?? []) {
        const [id, count] = [posting >> COUNT_BITS, posting & MAX_COUNT];
        scores[id] += (weight * count * (K1 + 1)) / (count + K1 * (1 - B + (B * this.lengths[id]) / meanLength));
      }
    }
    return scores;
  }
}
