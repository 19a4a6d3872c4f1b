// Finds the files that CSS asks for.
import type { Pause } from "./semaphore";

const TOKENS_PER_STEP = 512;

const STRING = String.raw`"[^"\\\n]*(?:\\[^][^"\\\n]*)*"?|'[^'\\\n]*(?:\\[^][^'\\\n]*)*'?`;
const BARE_URL = String.raw`[^\s"'()\\]*(?:\\(?:[\da-f]{1,6}\s?|[^])[^\s"'()\\]*)*`;
/** Comments, escapes and conditions are matched too, so that what looks like a URL inside them is passed over. */
const TOKEN = new RegExp(
  [
    String.raw`/\*[^]*?(?:\*/|$)|\\[^]|@namespace[^;]*|@(?:supports|(?:-moz-)?document)\b[^{;]*`,
    String.raw`(?<string>${STRING})`,
    String.raw`(?<![\w-])url\(\s*(?![\s"'])(?<bare>${BARE_URL})\s*\)?`,
    String.raw`(?<opensUrls>(?<![\w-])(?:url|(?:-webkit-)?image-set)\()`,
    String.raw`@import|[();{}]`,
  ].join("|"),
  "gi",
);

function unescapeCss(text: string): string {
  return text.replace(/\\(?:([\da-f]{1,6})\s?|\r?\n|([^]))/gi, (_all, hex?: string, character?: string) =>
    hex ? String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)) : (character ?? ""),
  );
}

/** A string is a URL after `@import`, and directly inside `url()` or `image-set()`: not in the latter's `type()`. */
export async function scanCss(css: string, onLink: (link: string) => void, pause: Pause): Promise<void> {
  /** For each open bracket, whether its strings are URLs. */
  const brackets: boolean[] = [];
  let followsImport = false;
  let tokens = 0;
  for (const { 0: token, groups = {} } of css.matchAll(TOKEN)) {
    const { string, bare, opensUrls } = groups as Partial<Record<string, string>>;
    const link = string && (followsImport || brackets.at(-1)) ? string.slice(1, -1) : bare;
    // url(#id) names an element of whichever page uses the style.
    if (link && !link.startsWith("#")) onLink(unescapeCss(link));
    if (opensUrls || token === "(") brackets.push(opensUrls !== undefined);
    else if (token === ")") brackets.pop();
    else if (/^[;{}]$/.test(token)) brackets.length = 0;
    if (!token.startsWith("/*")) followsImport = /^@import$/i.test(token);
    if (++tokens % TOKENS_PER_STEP === 0) await pause();
  }
}
