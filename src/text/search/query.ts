// A question as weighted terms.
import type { KeywordIndex, WeightedTerm } from "./keyword-index";
import { isAskingWord, isCharacterPair, keywordsOf, stemOf } from "./terms";

const MAX_TERMS = 32;
const MAX_PREFIX_MATCHES = 16;
/** A few notes tell little of how rare a word is, so they count as part of a collection with this many more passages. */
const PRIOR_PASSAGES = 100;
/** Factors on a term's weight. */
const SHARE = { askingWord: 0.4, otherForm: 0.5, unknownPair: 0.2 };
const ASKS_FOR_NUMBER =
  /\bhow (many|much|long|large|big|often)\b|\b(when|version|size|length|maximum|minimum|largest|longest|smallest|range)\b/i;

export interface Query {
  /** What is looked up in the index. */
  terms: WeightedTerm[];
  /** For each of those, the question's own terms that it stands for. */
  matches: Map<string, WeightedTerm[]>;
  /** The question's words, not stemmed. */
  words: Set<string>;
  /** Terms that follow each other in the question, as "first second". */
  pairs: Set<string>;
  asksForNumber: boolean;
  /** The weight of the question's terms that the index has. */
  weight: number;
  /** The weight of the terms that name the subject, whether or not the index has them. */
  subjectWeight: number;
}

/** Each term of the question, with the terms of the index that it finds. */
function formsOf(words: string[], index: KeywordIndex): Map<string, Set<string>> {
  const forms = new Map<string, Set<string>>();
  for (const term of [...new Set(words.map(stemOf))].filter((known) => index.countOf(known) > 0))
    forms.set(term, new Set([term]));
  const add = (word: string, found: string[]): void => {
    forms.set(stemOf(word), new Set([...(forms.get(stemOf(word)) ?? []), ...found]));
  };
  for (const [at, word] of words.slice(0, MAX_TERMS).entries()) {
    // "HX710" finds "HX710B".
    add(word, /^\p{L}+\d{2,}/u.test(word) ? index.termsStartingWith(word).sort().slice(0, MAX_PREFIX_MATCHES) : []);
    // "SHA-256" finds "sha256", and "file system" finds "filesystem".
    const joined = stemOf(words[at - 1] + word);
    if (at > 0 && index.countOf(joined) > 0) for (const part of [words[at - 1], word]) add(part, [joined]);
  }
  return forms;
}

export function queryOf(question: string, index: KeywordIndex): Query {
  const words = keywordsOf(question);
  const query: Query = {
    terms: [],
    matches: new Map(),
    words: new Set(words),
    pairs: new Set(words.slice(1).map((word, at) => `${stemOf(words[at])} ${stemOf(word)}`)),
    asksForNumber: ASKS_FOR_NUMBER.test(question),
    weight: 0,
    subjectWeight: 0,
  };
  const prior = PRIOR_PASSAGES / (index.size + PRIOR_PASSAGES);
  const counted = Array.from(formsOf(words, index), ([term, forms]) => {
    const count = [...forms].reduce((sum, form) => sum + index.countOf(form), 0);
    return { term, forms, count: Math.min(index.size, count) };
  });
  const rarestFirst = counted.sort((a, b) => (a.count || index.size + 1) - (b.count || index.size + 1));
  for (const { term, forms, count } of rarestFirst.slice(0, MAX_TERMS)) {
    const idf = Math.log((index.size + PRIOR_PASSAGES) / (count + 0.5));
    // That a few notes lack a word says less than that a whole manual does.
    const unknownShare = isCharacterPair(term) ? SHARE.unknownPair : 1 - prior / 2;
    if (!isAskingWord(term)) query.subjectWeight += count > 0 ? idf : unknownShare * idf;
    if (count === 0) continue;
    const asked = { term, weight: isAskingWord(term) ? SHARE.askingWord * idf : idf };
    query.weight += asked.weight;
    for (const form of forms) {
      query.terms.push({ term: form, weight: form === term ? asked.weight : SHARE.otherForm * asked.weight });
      query.matches.set(form, [...(query.matches.get(form) ?? []), asked]);
    }
  }
  return query;
}

function matchedIn(terms: string[], { matches }: Query): WeightedTerm[] {
  const matched = new Set<WeightedTerm>();
  for (const term of terms) matches.get(term)?.forEach((asked) => matched.add(asked));
  return [...matched];
}

function weightOf(matched: WeightedTerm[]): number {
  return matched.reduce((sum, { weight }) => sum + weight, 0);
}

/** The share of the query's weight that these terms match, from 0 to 1. */
export function matchedShare(terms: string[], query: Query): number {
  return weightOf(matchedIn(terms, query)) / query.weight;
}

/** The share of the question's subject that these terms name, from 0 to 1. Words that no document has count against it. */
export function coverageOf(terms: string[], query: Query): number {
  const matched = matchedIn(terms, query);
  if (query.subjectWeight === 0) return matched.length > 0 ? 1 : 0;
  return weightOf(matched.filter(({ term }) => !isAskingWord(term))) / query.subjectWeight;
}
