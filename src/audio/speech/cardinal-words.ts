// Whole numbers as English says them: 240 is "two hundred forty".

export const DIGIT_WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
const TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen".split(" ");
const TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split(" ");
const SCALES = ["thousand", "million", "billion", "trillion"];

/** The words that whole numbers need beside the digits. */
export const CARDINAL_WORDS = [...TEENS, ...TENS, "hundred", ...SCALES, "and"];
export const MAX_CARDINAL_DIGITS = 3 * (SCALES.length + 1);

/** The word that a clip named by a numeral stands for: 40 is "forty", and 100 is "hundred". */
export function wordOfNumeral(numeral: string): string | undefined {
  if (/^1?\d$/.test(numeral)) return [...DIGIT_WORDS, ...TEENS][Number(numeral)];
  if (/^[2-9]0$/.test(numeral)) return TENS[Number(numeral[0]) - 2];
  return numeral === "100" ? "hundred" : /^1(000)+$/.test(numeral) ? SCALES[(numeral.length - 4) / 3] : undefined;
}

export interface CardinalStyle {
  /** "Two hundred and forty", as in Britain. */
  saysAnd: boolean;
  /** Whether the voice has a clip for a number that English says in two words, such as 21 or 200. */
  hasClip(numeral: string): boolean;
}

function belowHundred(value: number, style: CardinalStyle): string[] {
  const word = wordOfNumeral(String(value));
  if (word) return [word];
  return style.hasClip(String(value)) ? [String(value)] : [TENS[Math.floor(value / 10) - 2], DIGIT_WORDS[value % 10]];
}

function hundreds(count: number, style: CardinalStyle): string[] {
  return count > 1 && style.hasClip(`${count}00`) ? [`${count}00`] : [DIGIT_WORDS[count], "hundred"];
}

/** @param digits at most `MAX_CARDINAL_DIGITS`. */
export function cardinalWords(digits: string, style: CardinalStyle): string[] {
  const words: string[] = [];
  for (let scale = SCALES.length; scale >= 0; scale--) {
    const group = Math.floor(Number(digits) / 1000 ** scale) % 1000;
    if (group >= 100) words.push(...hundreds(Math.floor(group / 100), style));
    if (group % 100 > 0) {
      if (style.saysAnd && (group > 100 || (scale === 0 && words.length > 0))) words.push("and");
      words.push(...belowHundred(group % 100, style));
    }
    if (group > 0 && scale > 0) words.push(SCALES[scale - 1]);
  }
  return words.length > 0 ? words : ["zero"];
}
