import type { NodeStatus } from "node-red";
import { shorten } from "../../base/errors";

const LOOKS = {
  /** Connected, or the last result. */
  ok: { fill: "green", shape: "dot" },
  busy: { fill: "blue", shape: "dot" },
  /** Waiting for something outside: a device, a slot, more data. */
  waiting: { fill: "yellow", shape: "ring" },
  /** A result that needs a look. */
  warning: { fill: "yellow", shape: "dot" },
  error: { fill: "red", shape: "ring" },
  idle: { fill: "grey", shape: "ring" },
} as const;

const INTERVAL_MS = 250;
const MAX_LENGTH = 80;

export type State = keyof typeof LOOKS;
/** A function is called only when its text is shown, which spares a fast stream the formatting. */
export type StatusText = string | (() => string);

/** Shows a node's status a few times a second at most, and always ends on the newest. */
export class StatusLine {
  /** Undefined while the line is blank. */
  state: State | undefined;
  private text: StatusText = "";
  private note = "";
  private stale = false;
  private closed = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly show: (status: NodeStatus) => void) {}

  set(state: State | undefined, text: StatusText = ""): void {
    if (this.closed) return;
    this.state = state;
    this.text = text;
    this.stale = true;
    if (!this.timer) this.flush();
  }

  /** A few words that follow every status until they are changed. */
  setNote(note: string): void {
    if (note === this.note || this.closed) return;
    this.note = note;
    this.stale = true;
    // The status of the job that the note is about follows at once, and should not have to wait its turn.
    this.timer ??= setTimeout(() => this.flush(), 0).unref();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private flush(): void {
    this.timer = undefined;
    if (!this.stale) return;
    this.stale = false;
    this.timer = setTimeout(() => this.flush(), INTERVAL_MS).unref();
    const text = typeof this.text === "string" ? this.text : this.text();
    const note = shorten(this.note, MAX_LENGTH / 2);
    const line = [this.state && shorten(text, MAX_LENGTH), note].filter(Boolean).join(" · ");
    this.show(this.state || note ? { ...LOOKS[this.state ?? "idle"], text: line } : {});
  }
}
