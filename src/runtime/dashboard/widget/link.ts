// The browser's end of the link to a widget's node. See ../feed.ts for the other.
import type { Question, WidgetReply } from "../feed";

export interface Socket {
  emit(event: string, ...args: unknown[]): void;
  on(event: string, listener: (reply: WidgetReply) => void): void;
  off(event: string, listener: (reply: WidgetReply) => void): void;
}

/** A result as it arrives: the socket turns its typed array into plain memory. */
export type Received<Result> = { [Key in keyof Result]: Plain<Result[Key]> };
type Plain<Value> = Value extends ArrayBufferView ? ArrayBuffer : Value;

export interface Follower<Frame> {
  request(): object;
  show(frame: Received<Frame>): void;
  /** The least time from one frame to the next. */
  intervalMs(): number;
  /** Keeps following in a hidden tab. */
  inBackground?: boolean;
}

/** Counts across widgets, so that a late reply to one that is gone cannot pass for its successor's. */
let lastTicket = 0;

export class Link {
  private readonly pending = new Map<number, (reply: WidgetReply) => void>();
  private following: { ticket?: number; timer?: number; frame?: number } = {};

  constructor(
    private readonly socket: Socket,
    private readonly widgetId: string,
    private readonly report: (problem: string) => void,
    signal: AbortSignal,
  ) {
    const onReply = (reply: WidgetReply): void => {
      const settle = this.pending.get(reply.ticket);
      this.pending.delete(reply.ticket);
      settle?.(reply);
    };
    socket.on(`labkit:${widgetId}`, onReply);
    signal.addEventListener("abort", () => {
      this.stop();
      socket.off(`labkit:${widgetId}`, onReply);
    });
  }

  ask<Result>(name: string, request: object): Promise<Received<Result>> {
    return new Promise((resolve, reject) => {
      this.send({ name, request }, ({ result, error }) =>
        error === undefined ? resolve(result as Received<Result>) : reject(new Error(error)),
      );
    });
  }

  /** Shows a frame now, and then whenever the node has news. Call it again when the request has changed. */
  follow<Frame>(follower: Follower<Frame>, seen?: number): void {
    this.stop();
    this.following.ticket = this.send({ name: "frame", request: follower.request(), seen }, (reply) => {
      if (reply.error === undefined) follower.show(reply.result as Received<Frame>);
      else this.report(reply.error);
      this.following.timer = window.setTimeout(() => {
        const next = (): void => this.follow(follower, reply.version);
        // A hidden tab gets no animation frames, so it costs nothing until it is looked at.
        if (document.hidden && !follower.inBackground) this.following.frame = requestAnimationFrame(next);
        else next();
      }, follower.intervalMs());
    });
  }

  /** Stops following. */
  stop(): void {
    const { ticket = 0, timer, frame = 0 } = this.following;
    this.pending.delete(ticket);
    clearTimeout(timer);
    cancelAnimationFrame(frame);
    this.following = {};
  }

  private send(question: Omit<Question, "ticket">, settle: (reply: WidgetReply) => void): number {
    const ticket = ++lastTicket;
    this.pending.set(ticket, settle);
    this.socket.emit("widget-change", this.widgetId, { ...question, ticket });
    return ticket;
  }
}
