import { stemmer } from "stemmer";

/** English words that every question has, and that say nothing of its subject. */
const STOP_WORDS = new Set(
  `a about an and are as at be but by can could did do does for from had has have how i if in is it its me my of on or
  our s should so t that the their there these this to us was we were what when where which who why will with would you
  your`.split(/\s+/),
);

/** Scripts that put no spaces between words. They are searched by pairs of characters. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}ー]+/gu;

const MAX_TERM_LENGTH = 60;
const MAX_REMEMBERED_STEMS = 50_000;
const stems = new Map<string, string>();

function stemOf(word: string): string {
  let stem = stems.get(word);
  if (stem === undefined) {
    if (stems.size >= MAX_REMEMBERED_STEMS) stems.clear();
    stems.set(word, (stem = /^[a-z]+$/.test(word) ? stemmer(word) : word));
  }
  return stem;
}

function characterPairs(run: string): string {
  const characters = [...run];
  const pairs = characters.slice(1).map((second, at) => characters[at] + second);
  return ` ${pairs.join(" ") || run} `;
}

/** The words of a text as they are indexed and searched: in lower case, without accents, and stemmed. */
export function termsOf(text: string): string[] {
  const folded = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "")
    .replace(UNSPACED, characterPairs);
  const words = folded.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return words.filter((word) => word.length <= MAX_TERM_LENGTH && !STOP_WORDS.has(word)).map(stemOf);
}
