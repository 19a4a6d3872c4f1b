import { stemmer } from "stemmer";

/** English words that every question has, and that say nothing of its subject. */
const STOP_WORDS = new Set(
  `a about an and are as at be but by can could did do does for from had has have how i if in is it its me my of on or
  our s should so t that the their there these this to us was we were what when where which who why will with would you
  your`.split(/\s+/),
);

/** Words with which a question is put. They help to rank passages, but do not show that one is on the subject. */
const ASKING_WORDS = new Set(
  `all allow allowed any anything best between come else even ever every everything find get give go good happen just
  keep know let like long look make many may mean might more most much must need no not often only other please possible
  put really right same say see since some something take tell than then them they thing too try use very want way well
  whether while whose without work`
    .split(/\s+/)
    .map(stemmer),
);

/** Scripts that put no spaces between words. They are searched by pairs of characters. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}ー]+/gu;

/** Where a raised digit is no part of the word before it. In "I²C" and "mm²" it is. */
const FOOTNOTE_MARK = /(?<=[A-Za-z\d]{3})(?=[⁰¹²³⁴-⁹])/g;

/** Text that needs no folding, which is most, is read several times faster. */
const ASCII = /^[\t-~]*$/;

const MAX_TERM_LENGTH = 60;
const MAX_REMEMBERED_STEMS = 50_000;
const stems = new Map<string, string>();

export function stemOf(word: string): string {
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

export function isAskingWord(term: string): boolean {
  return ASKING_WORDS.has(term);
}

/** Whether a term is a pair of characters from a script without spaces, and so may straddle two words. */
export function isCharacterPair(term: string): boolean {
  return term.search(UNSPACED) === 0;
}

function fold(text: string): string {
  return text
    .replace(FOOTNOTE_MARK, " ")
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "")
    .replace(UNSPACED, characterPairs);
}

/** The words of a text that say something of its subject, in lower case and without accents. */
export function keywordsOf(text: string): string[] {
  const words =
    (ASCII.test(text) ? text.toLowerCase().match(/[a-z\d]+/g) : fold(text).match(/[\p{L}\p{M}\p{N}]+/gu)) ?? [];
  return words.filter((word) => word.length <= MAX_TERM_LENGTH && !STOP_WORDS.has(word));
}

/** The words of a text as they are indexed and searched. */
export function termsOf(text: string): string[] {
  return keywordsOf(text).map(stemOf);
}
