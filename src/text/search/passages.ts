import { shorten } from "../../base/errors";
import type { Heading, Outline, Place } from "./outline";

/** About 160 words: enough to answer a question, and within the 256 tokens that small embedding models read. */
const MAX_LENGTH = 1000;
const OVERLAP = 200;
/** A heading ends a passage that has this much text. A shorter one, such as a lone heading, runs on. */
const MIN_LENGTH = 200;
const MAX_TITLE_LENGTH = 120;

/** Where to cut, best first: before a heading, a paragraph, a sentence, a line, a word. */
const BREAKS = [/\n(?=#{1,6} )/g, /\n\s*\n/g, /[.!?]\s|[。！？]/g, /\n/g, /\s/g];

export interface Passage {
  /** The line on which the text starts, from 1: of the file or, in a PDF, of the page. */
  line: number;
  page?: number;
  text: string;
  /** The document's title and the headings that the text stands under, one a line, outermost first. */
  section?: string;
  /** How much of the text only leads elsewhere, from 0 to 1. */
  linkShare?: number;
}

/** The best place to cut between `from` and `to`, and among equally good ones the last. */
export function bestCut(text: string, from: number, to: number): number {
  const window = text.slice(from, to);
  for (const pattern of BREAKS) {
    const last = [...window.matchAll(pattern)].at(-1);
    if (last) return from + last.index + last[0].length;
  }
  const splitsSurrogatePair = (text.charCodeAt(to) & 0xfc00) === 0xdc00;
  return splitsSurrogatePair ? to - 1 : to;
}

/** The index of the first item that starts after `at`, in a list that is sorted by `startOf`. */
function firstAfter<T>(items: T[], at: number, startOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (startOf(items[middle]) <= at) low = middle + 1;
    else high = middle;
  }
  return low;
}

function linkShareOf({ links }: Outline, start: number, end: number): number {
  let linked = 0;
  for (let at = firstAfter(links, start, ([, to]) => to); at < links.length && links[at][0] < end; at++) {
    linked += Math.min(end, links[at][1]) - Math.max(start, links[at][0]);
  }
  return Math.round((100 * linked) / (end - start)) / 100;
}

/** Where each passage starts and ends. They overlap, so that a fact which one cut would part stands whole in the next. */
function* stretchesOf({ text, headings }: Outline): Generator<[start: number, end: number]> {
  const visible = /\S/g;
  for (let start = visible.exec(text)?.index; start !== undefined; start = visible.exec(text)?.index) {
    const sectionEnd = headings.at(firstAfter(headings, start + MIN_LENGTH, ({ at }) => at))?.at ?? text.length;
    const endsSection = sectionEnd <= start + MAX_LENGTH;
    const end = endsSection ? sectionEnd : bestCut(text, start + MAX_LENGTH / 2, start + MAX_LENGTH);
    yield [start, end];
    visible.lastIndex = endsSection ? end : bestCut(text, end - OVERLAP, end - OVERLAP / 3);
    // The end of a section would otherwise be too short to stand alone, and run on into the next.
    if (!endsSection && sectionEnd - visible.lastIndex <= MIN_LENGTH) {
      visible.lastIndex = bestCut(text, sectionEnd - 2 * MIN_LENGTH, sectionEnd - MIN_LENGTH - 10);
    }
  }
}

export function splitPassages(outline: Outline): Passage[] {
  const { text, title, headings, places } = outline;
  const passages: Passage[] = [];
  const open: Heading[] = [];
  let nextHeading = 0;
  let place: Place = { at: 0, line: 1 };
  for (const [start, end] of stretchesOf(outline)) {
    if (places) place = places[firstAfter(places, start, ({ at }) => at) - 1];
    else for (; place.at < start; place.at++) if (text[place.at] === "\n") place.line++;
    for (; nextHeading < headings.length && headings[nextHeading].at <= start; nextHeading++) {
      while ((open.at(-1)?.level ?? 0) >= headings[nextHeading].level) open.pop();
      open.push(headings[nextHeading]);
    }
    const titles = [title ?? "", ...open.map((heading) => heading.title)].map((name) =>
      shorten(
        name
          .slice(0, 4 * MAX_TITLE_LENGTH)
          .replace(/\s+/g, " ")
          .trim(),
        MAX_TITLE_LENGTH,
      ),
    );
    const section = [...new Set(titles.filter(Boolean))].join("\n");
    const linkShare = linkShareOf(outline, start, end);
    passages.push({
      line: place.line,
      ...(place.page && { page: place.page }),
      text: text
        .slice(start, end)
        .trimEnd()
        .replace(/\n\s*\n/g, "\n\n"),
      ...(section && { section }),
      ...(linkShare > 0 && { linkShare }),
    });
  }
  return passages;
}
