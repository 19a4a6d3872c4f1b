// How well a passage answers a question, by its words. BM25 finds the candidates, and this orders them.
import type { KeywordIndex, WeightedTerm } from "./keyword-index";
import type { Passage } from "./passages";
import { isAskingWord, isCharacterPair, termsOf } from "./terms";

export const T = { ask: 0.4, sentence: 0.5, pairs: 0.3, heading: 0.3, cover: 0.5, link: 1, doc: 0.3, window: 12 };

const MAX_TERMS = 32;
const MAX_PREFIX_MATCHES = 16;
/** A few notes tell little of how rare a word is, so they count as part of a collection with this many more passages. */
const PRIOR_PASSAGES = 100;
const UNKNOWN_PAIR_WEIGHT = 0.2;

export interface Query {
  /** Those that the index has, each once. */
  terms: WeightedTerm[];
  /** For each term of a passage that matches, the question's term that it stands for. */
  matches: Map<string, WeightedTerm>;
  /** Terms that follow each other in the question, as "first second". */
  pairs: Set<string>;
  /** The weight of the terms that the index has. */
  weight: number;
  /** The weight of the terms that name the subject, known or not. */
  subjectWeight: number;
}

export function queryOf(question: string, index: KeywordIndex): Query {
  const sequence = termsOf(question);
  const query: Query = { terms: [], matches: new Map(), pairs: new Set(), weight: 0, subjectWeight: 0 };
  for (let at = 1; at < sequence.length; at++) query.pairs.add(`${sequence[at - 1]} ${sequence[at]}`);
  const rarestFirst = [...new Set(sequence)].sort(
    (a, b) => (index.countOf(a) || Infinity) - (index.countOf(b) || Infinity),
  );
  for (const term of rarestFirst.slice(0, MAX_TERMS)) {
    // "HX710" should find "HX710B".
    const forms = /^\p{L}+\d{2,}/u.test(term)
      ? index.termsStartingWith(term).sort().slice(0, MAX_PREFIX_MATCHES)
      : [term];
    const count = Math.min(
      index.size,
      forms.reduce((sum, form) => sum + index.countOf(form), 0),
    );
    const idf = Math.log((index.size + PRIOR_PASSAGES) / (count + 0.5));
    const asked = { term, weight: isAskingWord(term) ? T.ask * idf : idf };
    // That a few notes lack a word says less than that a whole manual does.
    const doubt = isCharacterPair(term)
      ? UNKNOWN_PAIR_WEIGHT
      : 1 - (0.5 * PRIOR_PASSAGES) / (index.size + PRIOR_PASSAGES);
    if (!isAskingWord(term)) query.subjectWeight += count > 0 ? idf : doubt * idf;
    if (count === 0) continue;
    query.weight += asked.weight;
    for (const form of forms) {
      query.terms.push({ term: form, weight: form === term ? asked.weight : asked.weight / 2 });
      query.matches.set(form, asked);
    }
  }
  return query;
}

function matchedIn(terms: string[], { matches }: Query): Set<WeightedTerm> {
  return new Set(terms.flatMap((term) => matches.get(term) ?? []));
}

function weightOf(matched: Iterable<WeightedTerm>): number {
  let sum = 0;
  for (const { weight } of matched) sum += weight;
  return sum;
}

/** The share of the question's subject that these terms name, from 0 to 1. */
export function coverageOf(terms: string[], query: Query): number {
  const matched = [...matchedIn(terms, query)];
  if (query.subjectWeight === 0) return matched.length > 0 ? 1 : 0;
  return weightOf(matched.filter(({ term }) => !isAskingWord(term))) / query.subjectWeight;
}

/** What the words' places add to a passage's BM25 score. */
export function proximityScore({ text, section = "" }: Passage, query: Query): number {
  const terms = termsOf(text);
  const hits = terms.flatMap((term, at) => (query.matches.has(term) ? at : []));
  const window = Math.max(0, ...hits.map((at) => weightOf(matchedIn(terms.slice(at, at + T.window), query))));
  const pairs = new Map<string, number>();
  for (const at of hits) {
    const pair = `${terms[at]} ${terms[at + 1]}`;
    if (query.pairs.has(pair)) pairs.set(pair, weightOf(matchedIn(terms.slice(at, at + 2), query)));
  }
  const inPairs = [...pairs.values()].reduce((sum, weight) => sum + weight, 0);
  const sectionTerms = termsOf(section);
  const heading = weightOf(matchedIn(sectionTerms, query));
  const cover = weightOf(matchedIn([...terms, ...sectionTerms], query));
  return T.sentence * window + T.pairs * inPairs + T.heading * heading + T.cover * cover;
}

/** A factor on a passage's score. Running text has some links, but a list of links only leads to the answer. */
export function priorOf({ linkShare = 0 }: Passage): number {
  return 1 - 0.7 * Math.min(1, T.link * Math.max(0, linkShare - 0.15) * 2);
}
