import { badInput, describe, overLimit } from "../../base/errors";
import { counted } from "../../base/format";
import type { Message } from "./context";

const MAX_TOPICS = 10_000;

/** The name of the stream that a message belongs to. */
export function topicOf({ topic }: Message): string {
  if (topic === undefined || topic === null) return "";
  if (typeof topic === "string" || typeof topic === "number") return String(topic);
  throw badInput(`msg.topic must be text or a number, not ${describe(topic)}.`);
}

/** A node's state for each `msg.topic`, with a limit on their number. */
export class Topics<State> {
  readonly states = new Map<string, State>();

  constructor(private readonly limit = MAX_TOPICS) {}

  /** The state of the message's stream, made on first use. */
  of(msg: Message, create: () => State): State {
    const topic = topicOf(msg);
    let state = this.states.get(topic);
    if (state === undefined) {
      if (this.states.size >= this.limit) {
        throw overLimit(`The node already follows ${counted(this.limit, "topic")}. Use fewer, or send msg.reset.`);
      }
      this.states.set(topic, (state = create()));
    }
    return state;
  }

  /**
   * Obeys `msg.reset`: it clears the message's topic, or all where the message has none.
   * Gives true where the message holds no payload besides, so that nothing is left to do.
   */
  reset(msg: Message): boolean {
    if (msg.reset === undefined || msg.reset === false) return false;
    const topic = topicOf(msg);
    if (topic === "") this.states.clear();
    else this.states.delete(topic);
    return msg.payload === undefined || msg.payload === "";
  }
}
