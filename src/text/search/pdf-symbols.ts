// Characters that a PDF's text layer gives as something other than what the page shows.

/** Word and FrameMaker give a symbol font's characters as its own codes, moved into Unicode's private use area. */
const FONT_CODE = /[\uf020-\uf0ff]/g;
const FONT_CODES_START = 0xf000;
const UNKNOWN = "\ufffd";
/** The Symbol font, in runs by their first code. What it lacks here are the pieces of tall brackets. */
const SYMBOL_RUNS: [firstCode: number, characters: string][] = [
  [0x20, " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼"],
  [0xa0, "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…"],
  [0xc0, "ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑"],
  [0xf1, "⟩∫"],
];
const SYMBOLS = new Map(
  SYMBOL_RUNS.flatMap(([firstCode, run]) => [...run].map((character, at) => [firstCode + at, character] as const)),
);

/** TeX's older fonts have no accented letters: it prints the accent, and then the letter under it. */
const COMBINING_ACCENTS: Record<string, string> = {
  "¨": "\u0308",
  "´": "\u0301",
  ˆ: "\u0302",
  "˜": "\u0303",
  ˇ: "\u030c",
  "˚": "\u030a",
  "¸": "\u0327",
};
const LOOSE_ACCENT = new RegExp(`([${Object.keys(COMBINING_ACCENTS).join("")}])([A-Za-zı])`, "g");

export function hasFontCodes(text: string): boolean {
  return text.search(FONT_CODE) >= 0;
}

/** Most screens show such a code as nothing, so that "10 μA" reads "10 A". One of another font is marked as unknown. */
export function withoutFontCodes(text: string, fontName: string): string {
  const isSymbol = /(^|\+)Symbol/i.test(fontName);
  return text.replace(FONT_CODE, (character) => {
    const code = character.charCodeAt(0) - FONT_CODES_START;
    return (isSymbol || code === 0x20 ? SYMBOLS.get(code) : undefined) ?? UNKNOWN;
  });
}

/** "M¨oller" becomes "Möller". An accent that makes no letter with what follows stays, as in "it´s". */
export function withAccentsJoined(text: string): string {
  return text.replace(LOOSE_ACCENT, (pair, accent: string, letter: string) => {
    const joined = (letter.replace("ı", "i") + COMBINING_ACCENTS[accent]).normalize();
    const isApostrophe = accent === "´" && !/[aeiouyı]/i.test(letter);
    return joined.length === 1 && !isApostrophe ? joined : pair;
  });
}

/** A raised number must not join the one before it: 2¹⁵ is not 215. */
export function asSuperscript(raised: string, before: string): string {
  if (/^[-−–+]?\d+$/.test(raised)) {
    return raised
      .replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)])
      .replace(/^[-−–]/, "⁻")
      .replace("+", "⁺");
  }
  const isPower = /\d$/.test(before) && /^[-−–+\w ]+$/.test(raised) && !/^(st|nd|rd|th|o)$/i.test(raised);
  if (!isPower) return raised;
  return raised.length === 1 ? `^${raised}` : `^(${raised})`;
}
