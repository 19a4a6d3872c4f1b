// The lines of a PDF, from the pieces of text that pdf.js finds on its pages.
import { reportProgress } from "../../base/progress";
import { addPdfPolyfills } from "./pdf-polyfills";
import { asSuperscript, hasFontCodes, withAccentsJoined, withoutFontCodes } from "./pdf-symbols";

/** A superscript's type is at most this share of the line's, and stands at least this share of it higher. */
const [SUPERSCRIPT_SCALE, SUPERSCRIPT_RISE] = [0.9, 0.2];
/** Longer text that stands high follows a large initial. */
const MAX_SUPERSCRIPT_LENGTH = 12;
/** In type sizes. An accent or an index steps back less, and a gap between letters is narrower. */
const [MAX_STEP_BACK, MIN_WORD_GAP] = [2, 0.25];
/** A sign of a picture font, such as Wingdings, that opens a line. */
const UNKNOWN_BULLET = /^\ufffd(?= )/;

export interface PdfLine {
  text: string;
  page: number;
  /** In points, as is `y`, which counts upwards. */
  size: number;
  y: number;
}

interface TextItem {
  str: string;
  dir: string;
  width: number;
  height: number;
  transform: number[];
  /** pdf.js's own id of the font. */
  fontName: string;
  hasEOL: boolean;
}

interface PdfPage {
  getOperatorList(): Promise<unknown>;
  commonObjs: { has(id: string): boolean; get(id: string): unknown };
}

/** From the end of one piece to the start of another, along the first one's baseline and upwards from it. */
function stepBetween(from: TextItem, to: TextItem): { ahead: number; up: number } {
  const angle = Math.atan2(from.transform[1], from.transform[0]);
  const [x, y] = [to.transform[4] - from.transform[4], to.transform[5] - from.transform[5]];
  return {
    ahead: x * Math.cos(angle) + y * Math.sin(angle) - from.width,
    up: y * Math.cos(angle) - x * Math.sin(angle),
  };
}

/** pdf.js marks no line's end where the text jumps back to another column, or into a drawing. */
function isElsewhere(last: TextItem, item: TextItem): boolean {
  if (last.dir !== "ltr" || item.dir !== "ltr") return false;
  const { ahead, up } = stepBetween(last, item);
  const size = Math.max(last.height, item.height);
  return size > 0 && (ahead < -MAX_STEP_BACK * size || Math.abs(up) > size);
}

/** The pieces of each line. The first of them is not blank. */
function groupLines(items: TextItem[]): TextItem[][] {
  const lines: TextItem[][] = [];
  let last: TextItem | undefined;
  for (const item of items) {
    if (item.str.trim()) {
      if (!last || isElsewhere(last, item)) lines.push([]);
      last = item;
    }
    if (last) lines[lines.length - 1].push(item);
    if (item.hasEOL) last = undefined;
  }
  return lines;
}

function isRaised(base: TextItem, item: TextItem): boolean {
  if (item.str.length > MAX_SUPERSCRIPT_LENGTH) return false;
  return item.height <= SUPERSCRIPT_SCALE * base.height && stepBetween(base, item).up >= SUPERSCRIPT_RISE * base.height;
}

function joinLine(items: TextItem[], page: number): PdfLine {
  let [base, last] = [items[0], items[0]];
  let [text, raised, size] = ["", "", base.height];
  const endRaised = (): void => {
    if (raised) text += asSuperscript(raised.trimEnd(), text.slice(-1)) + raised.slice(raised.trimEnd().length);
    raised = "";
  };
  let isSpaced = true;
  for (const item of items) {
    if (!item.str.trim()) {
      if (raised) raised += item.str;
      else text += item.str;
      isSpaced ||= item.str !== "";
      continue;
    }
    const hasGap = stepBetween(last, item).ahead > MIN_WORD_GAP * base.height;
    if (isRaised(base, item) && (raised ? stepBetween(last, item).ahead < base.height : !hasGap)) raised += item.str;
    else {
      endRaised();
      text += (hasGap && !isSpaced && item.dir === "ltr" ? " " : "") + item.str;
      size = Math.min(size, item.height);
      base = item;
    }
    last = item;
    isSpaced = item.str.endsWith(" ");
  }
  endRaised();
  return { text: withAccentsJoined(text).replace(UNKNOWN_BULLET, "•"), page, size, y: items[0].transform[5] };
}

/** pdf.js tells a font's name among its extra properties, once it has prepared a page with that font for drawing. */
async function nameOfFont(page: PdfPage, id: string): Promise<string> {
  if (!page.commonObjs.has(id)) await page.getOperatorList().catch(() => undefined);
  const font = page.commonObjs.has(id) ? (page.commonObjs.get(id) as { name?: string } | null) : undefined;
  return font?.name ?? "";
}

export async function readPdfLines(bytes: Uint8Array): Promise<PdfLine[]> {
  addPdfPolyfills();
  const { getDocumentProxy } = await import("unpdf");
  // pdf.js takes the array over, and refuses a Buffer. No picture is wanted, so none is decoded.
  const pdf = await getDocumentProxy(new Uint8Array(bytes), {
    verbosity: 0,
    maxImageSize: 0,
    fontExtraProperties: true,
  });
  try {
    const pages: PdfLine[][] = [];
    const fontNames = new Map<string, string>();
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number);
      const content = (await page.getTextContent()) as { items: object[] };
      const items = content.items.filter((item): item is TextItem => "str" in item);
      for (const item of items.filter(({ str }) => hasFontCodes(str))) {
        const name = fontNames.get(item.fontName) ?? (await nameOfFont(page, item.fontName));
        fontNames.set(item.fontName, name);
        item.str = withoutFontCodes(item.str, name);
      }
      pages.push(groupLines(items).map((line) => joinLine(line, number)));
      page.cleanup();
      reportProgress(number / pdf.numPages);
    }
    return pages.flat();
  } finally {
    await pdf.loadingTask.destroy();
  }
}
