// Keeps a model's thinking out of its answer, where the server leaves it in the text.

const TAGS = ["<think>", "</think>", "[THINK]", "[/THINK]"];
const TAG = /(<\/?think>|\[\/?THINK\])/;
const LONGEST_TAG = Math.max(...TAGS.map(({ length }) => length));

export function hasThinkTag(text: string): boolean {
  return TAG.test(text);
}

/** Where the text ends in what may be the start of a tag, or else its length. */
function unfinishedTagAt(text: string): number {
  for (let at = Math.max(0, text.length - LONGEST_TAG + 1); at < text.length; at++) {
    const rest = text.slice(at);
    if (TAGS.some((tag) => tag !== rest && tag.startsWith(rest))) return at;
  }
  return text.length;
}

/** Drops think blocks from streamed text, however it is cut. */
export class ThinkFilter {
  /** All the text so far that is no thinking. */
  answer = "";
  /** An empty block, which some models write with thinking off, does not count. */
  hasThought = false;
  private hasSeenTag = false;
  private isThinking = false;
  private held = "";

  /** @param quotesTags the prompt holds such tags, so the answer may quote them. Only a leading block is dropped then. */
  constructor(private readonly quotesTags: boolean) {}

  /** Gives what the piece adds to the answer. */
  push(piece: string): string {
    const text = this.held + piece;
    const end = unfinishedTagAt(text);
    this.held = text.slice(end);
    let added = "";
    for (const [at, part] of text.slice(0, end).split(TAG).entries()) {
      const isQuoted = this.quotesTags && !this.isThinking && this.answer.trim() !== "";
      if (at % 2 === 0 || isQuoted) {
        added += this.add(part);
        continue;
      }
      const closes = part[1] === "/";
      // Some chat templates open the block in the prompt, so all before a lone closing tag was thinking.
      const wasAllThinking = closes && !this.hasSeenTag;
      this.hasThought ||= wasAllThinking && this.answer.trim() !== "";
      if (wasAllThinking || !this.answer.trim()) added = this.answer = "";
      this.isThinking = !closes;
      this.hasSeenTag = true;
    }
    return added;
  }

  end(): string {
    return this.add(this.held);
  }

  private add(text: string): string {
    this.hasThought ||= this.isThinking && text.trim() !== "";
    if (this.isThinking) return "";
    const added = this.hasSeenTag && !this.answer ? text.trimStart() : text;
    this.answer += added;
    return added;
  }
}
