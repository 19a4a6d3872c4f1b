// What each kind of document is read into, for cutting into passages.

export interface Heading {
  /** Where it starts in the text. */
  at: number;
  /** From 1, as in HTML. */
  level: number;
  title: string;
}

/** From `at` on, the text stands on this line of the file or, in a PDF, of this page. */
export interface Place {
  at: number;
  line: number;
  page?: number;
}

/** Each list is in the order of the text. */
export interface Outline {
  text: string;
  /** What the document calls itself, apart from its headings. */
  title?: string;
  headings: Heading[];
  /** Without any, the text has the lines of the file. */
  places?: Place[];
  /** The stretches that only lead elsewhere: links, and the lines of a table of contents. */
  links: [start: number, end: number][];
}
