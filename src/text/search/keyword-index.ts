import MiniSearch from "minisearch";
import { termsOf } from "./terms";

/** A term in more passages than this tells them apart too little to be worth the time that it takes to score. */
const COMMON_PASSAGES = 2000;
const MAX_QUERY_TERMS = 32;

interface Entry {
  id: number;
  terms: string;
}

/** BM25 over numbered texts. */
export class KeywordIndex {
  private readonly passageCounts = new Map<string, number>();
  private readonly index = new MiniSearch<Entry>({
    fields: ["terms"],
    tokenize: (terms) => terms.split(" "),
    processTerm: (term) => term,
    // "HX710" should find "HX710B".
    searchOptions: { prefix: (term) => /^\p{L}+\d{2,}/u.test(term) },
  });

  add(id: number, text: string): void {
    this.index.add(this.counted(id, text, 1));
  }

  /** `text` must be what was added. */
  remove(id: number, text: string): void {
    this.index.remove(this.counted(id, text, -1));
  }

  /** The ids of the texts that share terms with the question, best first. */
  search(question: string, count: number): number[] {
    const countOf = (term: string): number => this.passageCounts.get(term) ?? 0;
    const rarestFirst = [...new Set(termsOf(question))].sort((a, b) => countOf(a) - countOf(b));
    const rarestPresent = rarestFirst.find((term) => countOf(term) > 0);
    const terms = rarestFirst.filter((term) => countOf(term) <= COMMON_PASSAGES || term === rarestPresent);
    const known = terms.filter((term) => countOf(term) > 0 || /\d/.test(term));
    const results = this.index.search(known.slice(0, MAX_QUERY_TERMS).join(" "));
    return results.slice(0, count).map(({ id }) => id as number);
  }

  private counted(id: number, text: string, step: number): Entry {
    const terms = termsOf(text);
    for (const term of new Set(terms)) {
      const count = (this.passageCounts.get(term) ?? 0) + step;
      if (count > 0) this.passageCounts.set(term, count);
      else this.passageCounts.delete(term);
    }
    return { id, terms: terms.join(" ") };
  }
}
