// Fits text to a model's context without its tokenizer, by an estimate that errs on the high side.
import { bestCut } from "../search/passages";

/** The cost of each kind of character. English prose costs somewhat more than its usual token for four characters. */
function costOf(code: number): number {
  if (code >= 0x61 && code <= 0x7a) return 0.3;
  if (code === 0x20) return 0.25;
  // Many tokenizers give each digit and sign a token, and break up runs of capitals.
  if (code < 0x800) return 1;
  return 2;
}

export function estimateTokens(text: string): number {
  let tokens = 0;
  for (let at = 0; at < text.length; at++) tokens += costOf(text.charCodeAt(at));
  return Math.ceil(tokens);
}

/** As much of the text as `maxTokens`, which must be 8 or more, allows: all of it, or up to a natural break. */
export function firstPart(text: string, maxTokens: number): string {
  let end = 0;
  for (let tokens = 0; end < text.length; end++) {
    tokens += costOf(text.charCodeAt(end));
    if (tokens > maxTokens) break;
  }
  return end < text.length ? text.slice(0, bestCut(text, end >> 1, end)) : text;
}
