// The node's end of the link to its widgets. A browser asks for a frame, and asks for the next only when it has
// drawn that one. So a slow or hidden page gets fewer, larger batches, and nothing piles up for it in the node.
import { badInput, toLabError } from "../../base/errors";
import { isRecord } from "../../base/values";

/** How long a change waits for others to join its batch. */
const BATCH_MS = 20;

export interface Question {
  ticket: number;
  name: string;
  request: object;
  /** The version that the asker has drawn. The answer is put off until there is a newer one. */
  seen?: number;
}

export interface WidgetReply {
  ticket: number;
  version: number;
  result?: unknown;
  error?: string;
}

/** Each takes a browser's request, which it has to check. A result may hold one typed array. `origin` is for a message that the request gives. */
export type Answers = Record<string, (request: unknown, origin: object) => unknown>;

/** A browser's socket. */
export interface Viewer {
  connected: boolean;
  emit(event: string, reply?: WidgetReply): void;
}

export class Feed {
  answers: Answers = {};
  private version = 0;
  private readonly waiting = new Map<Viewer, Question>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly widgetId: string) {}

  receive(viewer: Viewer, received: unknown, origin: object): void {
    if (!isRecord(received)) return;
    const question = received as unknown as Question;
    if (question.seen !== this.version) return void this.answer(viewer, question, origin);
    for (const other of this.waiting.keys()) if (!other.connected) this.waiting.delete(other);
    this.waiting.set(viewer, question);
  }

  /** Tells the browsers that there is something new to draw. */
  changed(): void {
    this.version++;
    if (this.timer || this.waiting.size === 0) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      for (const [viewer, question] of this.waiting) void this.answer(viewer, question);
      this.waiting.clear();
    }, BATCH_MS);
  }

  close(): void {
    clearTimeout(this.timer);
    this.waiting.clear();
  }

  private async answer(viewer: Viewer, { ticket, name, request }: Question, origin = {}): Promise<void> {
    const reply: WidgetReply = { ticket, version: this.version };
    try {
      if (!Object.hasOwn(this.answers, name)) throw badInput("This page is out of date. Reload it.");
      reply.result = await this.answers[name](request, origin);
    } catch (error) {
      reply.error = toLabError(error).message;
    }
    viewer.emit(`labkit:${this.widgetId}`, reply);
  }
}
