import type { WsprMessage } from "./message";

/** Past this many calls the oldest is forgotten, and starts again with its first message. */
const MAX_CALLS = 1000;

/** Alternates the two messages of each call that needs two. The one that spells the call out goes first. */
export class MessageTurns {
  private readonly secondDue = new Set<string>();

  due([first, second]: readonly WsprMessage[]): WsprMessage {
    return second && this.secondDue.has(first.call) ? second : first;
  }

  sent({ call, type }: WsprMessage): void {
    if (type === 3) this.secondDue.delete(call);
    else this.secondDue.add(call);
    const [oldest] = this.secondDue;
    if (this.secondDue.size > MAX_CALLS) this.secondDue.delete(oldest);
  }
}
