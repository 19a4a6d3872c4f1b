// Who sent a transmission, by the custom of radio amateurs: "<called> de <sender>", or "CQ <sender>".

/** A prefix of one or two characters with a letter, the district's digits, and a suffix that ends in a letter. */
const HOME_CALL = "(?:[A-Z]{1,2}|\\d[A-Z]{1,2}|[A-Z]\\d)\\d{1,4}[A-Z]{1,5}";
const CALL = new RegExp(`^(?:[A-Z\\d]{1,4}/)?${HOME_CALL}(?:/[A-Z\\d]{1,4}){0,2}$`);
/** Words of a contact that have the form of a call sign: locators, modes, and radios such as the IC706MK. */
const LOOK_ALIKE = /^(?:[A-R]{2}\d\d[A-X]{2}|(?:FT|IC|TS)\d{3,4}[A-Z]+)$/;
/** What may stand between "CQ" and the caller, such as DX, TEST or POTA. */
const CQ_QUALIFIER = /^[A-Z]{2,4}$/;
/** A call that is read only once has to be at least this likely, all its characters together. */
const SURE = 0.99;

interface Word {
  text: string;
  /** The probability that it was read right, with the characters that bound it. */
  certainty: number;
  /** False for the last word of all, which the end of the signal may have cut short. */
  isBounded: boolean;
}

function wordsOf(text: string, certainties: readonly number[] | undefined): Word[] {
  return Array.from(text.matchAll(/[^\s,.:;!?=<>()*-]+/g), ({ 0: word, index }) => {
    const own = certainties?.slice(Math.max(0, index - 1), index + word.length + 1) ?? [];
    return {
      text: word.toUpperCase(),
      certainty: own.reduce((product, each) => product * each, 1),
      isBounded: index + word.length < text.length,
    };
  });
}

/** The positions of the calls that follow "de", or else of those that follow "CQ". */
function signatures(words: Word[]): number[] {
  const textAt = (at: number): string => words[at]?.text ?? "";
  const calls = [...words.keys()].filter((at) => CALL.test(textAt(at)));
  const signed = calls.filter((at) => textAt(at - 1) === "DE");
  const isCalling = (at: number): boolean =>
    textAt(at - 1) === "CQ" || (textAt(at - 2) === "CQ" && CQ_QUALIFIER.test(textAt(at - 1)));
  const found = signed.length > 0 ? signed : calls.filter(isCalling);
  // Some real calls look like a locator. Their owners repeat them.
  return found.filter((at) => !LOOK_ALIKE.test(textAt(at)) || textAt(at + 1) === textAt(at));
}

/**
 * The sender's call sign in capitals, or undefined where the text names none, names two, or may have been misread.
 * @param certainties for each character, the probability that it is right. Without them the text is taken as sure.
 */
export function senderOf(text: string, certainties?: readonly number[]): string | undefined {
  const words = wordsOf(text, certainties);
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word.text, (counts.get(word.text) ?? 0) + 1);
  const isRepeated = (word: Word): boolean => (counts.get(word.text) ?? 0) > 1;
  const senders = new Set<string>();
  for (const at of signatures(words)) {
    const word = words[at];
    const next = words.at(at + 1);
    const isContradicted =
      next !== undefined && next.text !== word.text && CALL.test(next.text) && !LOOK_ALIKE.test(next.text);
    if (isRepeated(word) || (word.certainty >= SURE && word.isBounded && !isContradicted)) senders.add(word.text);
  }
  return senders.size === 1 ? [...senders][0] : undefined;
}
