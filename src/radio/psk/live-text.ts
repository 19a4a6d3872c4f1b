// What has been read on each frequency, as a terminal would show it.

const MAX_CHARACTERS = 4000;
const MAX_CHANNELS = 64;
/** What is nearer than this is the same station, or one that answers it. */
const SAME_CHANNEL_HZ = 25;

export interface Channel {
  frequencyHz: number;
  mode?: string;
  /** The end of all that was read there. Each transmission starts a line. */
  text: string;
}

interface Entry extends Channel {
  lastCharacter: string;
}

export class LiveText {
  /** The one that was heard last comes last. */
  private entries: Entry[] = [];
  /** On a set frequency, all that is read belongs to one conversation. */
  private tuned: Entry | undefined;
  private readonly changed = new Set<Entry>();

  /** Counts as a change, so that a display shows the new frequency's text at once. */
  tune(frequencyHz: number | undefined): void {
    this.tuned = frequencyHz === undefined ? undefined : this.entryAt(frequencyHz);
    this.changed.clear();
    if (this.tuned) this.changed.add(this.tuned);
  }

  add(character: string, frequencyHz: number, mode: string): void {
    const entry = this.tuned ?? this.entryAt(frequencyHz);
    let { text } = entry;
    // Operators correct their typing with backspaces, and programs end a line with CR, LF or both.
    if (character === "\b") text = text.replace(/[^\n]$/u, "");
    else if (character === "\r" || (character === "\n" && entry.lastCharacter !== "\r")) text += "\n";
    else if (character === "\t" || !/\p{Cc}/u.test(character)) text += character;
    Object.assign(entry, { frequencyHz, mode, lastCharacter: character, text: text.slice(-MAX_CHARACTERS) });
    this.changed.add(entry);
  }

  endTransmission(frequencyHz: number): void {
    const entry = this.tuned ?? this.entryAt(frequencyHz);
    if (entry.text === "" || entry.text.endsWith("\n")) return;
    entry.text += "\n";
    this.changed.add(entry);
  }

  /** The channels that have changed since the last call. */
  takeChanged(): Channel[] {
    const channels = [...this.changed].map(({ frequencyHz, mode, text }) => ({ frequencyHz, mode, text }));
    this.changed.clear();
    return channels;
  }

  private entryAt(frequencyHz: number): Entry {
    const distance = (entry: Entry): number => Math.abs(entry.frequencyHz - frequencyHz);
    const near = this.entries.filter((entry) => distance(entry) <= SAME_CHANNEL_HZ);
    const found = near.sort((a, b) => distance(a) - distance(b)).at(0) ?? { frequencyHz, text: "", lastCharacter: "" };
    this.entries = [...this.entries.filter((entry) => entry !== found), found].slice(-MAX_CHANNELS);
    return found;
  }
}
