// Orders the passages that BM25 has found, by a weighted sum of signs that one holds the answer.
import type { Passage } from "./passages";
import { matchedShare, type Query } from "./query";
import { keywordsOf, stemOf, termsOf } from "./terms";

/** Each sign runs from 0 to about 1. The weights come from a softmax regression on questions to several manuals. */
const WEIGHTS = {
  bm25: 4.5,
  /** The question's words in the same form, not only with the same stem. */
  exactWords: 2,
  /** The question's words side by side, in its order. */
  phrases: 1.4,
  /** The nearest heading says nothing but what was asked. */
  heading: 1.9,
  opensSection: 0.5,
  /** A number stands in one sentence with the words of a question for one. */
  number: 1.9,
  /** Other candidates come from the same file. */
  fileSupport: 1.1,
  /** A document states its main facts first. */
  depth: -1.2,
  /** A list of changes tells what once held. */
  history: -1,
};

const HISTORY_FILE = /whatsnew|release|change|news/i;
const NUMBER = /(?<![\w.])\d{2,}|\d\.\d/;
/** Beyond this many passages, a place in a document tells nothing more. */
const MAX_DEPTH = 150;
/** Running text has up to the first share of links, and a list of links has the second or more. */
const LINK_SHARE = { prose: 0.15, list: 0.65 };
const LIST_DISCOUNT = 0.3;

export interface Candidate {
  file: string;
  passage: Passage;
  /** Its place among the file's passages. */
  at: number;
  bm25: number;
  candidatesInFile: number;
}

/** A factor on a passage's BM25 score: a list of links has the question's words, but only leads to the answer. */
export function linkDiscount({ linkShare = 0 }: Passage): number {
  const likeList = Math.min(1, Math.max(0, linkShare - LINK_SHARE.prose) / (LINK_SHARE.list - LINK_SHARE.prose));
  return 1 - (1 - LIST_DISCOUNT) * likeList;
}

function phraseShare(terms: string[], query: Query): number {
  const found = new Set<string>();
  for (let at = 1; at < terms.length; at++) {
    const pair = query.matches.has(terms[at]) ? `${terms[at - 1]} ${terms[at]}` : "";
    if (query.pairs.has(pair)) found.add(pair);
  }
  return Math.min(
    1.5,
    [...found].reduce((sum, pair) => sum + matchedShare(pair.split(" "), query), 0),
  );
}

function numberShare(text: string, query: Query): number {
  const sentences = text.split(/(?<=[.!?])\s/).filter((sentence) => NUMBER.test(sentence.replace(/^[\d.]+ /, "")));
  return Math.max(0, ...sentences.map((sentence) => matchedShare(termsOf(sentence), query)));
}

export function relevanceOf({ file, passage, at, bm25, candidatesInFile }: Candidate, query: Query): number {
  const { text, section = "" } = passage;
  const words = keywordsOf(text);
  const heading = section.slice(section.lastIndexOf("\n") + 1);
  const headingTerms = [...new Set(termsOf(heading))].filter((term) => !/^\d+$/.test(term));
  const signs: typeof WEIGHTS = {
    bm25: bm25 / query.weight,
    exactWords: matchedShare(words.filter((word) => query.words.has(word)).map(stemOf), query),
    phrases: phraseShare(words.map(stemOf), query),
    heading: headingTerms.filter((term) => query.matches.has(term)).length / Math.max(1, headingTerms.length),
    opensSection: Number(text.replace(/^#+ /, "").startsWith(heading.slice(0, 20))),
    number: query.asksForNumber ? numberShare(text, query) : 0,
    fileSupport: Math.log(candidatesInFile) / 3,
    depth: Math.log(1 + Math.min(at, MAX_DEPTH)) / 5,
    history: Number(HISTORY_FILE.test(file)),
  };
  const sum = Object.entries(WEIGHTS).reduce(
    (total, [sign, weight]) => total + weight * signs[sign as keyof typeof signs],
    0,
  );
  // The words of a link would count as exact words and phrases too.
  return sum - WEIGHTS.exactWords * (1 - linkDiscount(passage));
}
