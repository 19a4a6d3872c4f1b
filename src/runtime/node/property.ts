// The `property` setting. A node's own code always works on `payload`; this maps that to and from the chosen place.
import type { NodeAPI } from "node-red";
import { badInput, badSetting, type LabError, messageOf } from "../../base/errors";
import type { Message } from "./context";

export class PayloadProperty {
  readonly isPayload: boolean;

  constructor(
    private readonly util: NodeAPI["util"],
    private readonly expression = "payload",
  ) {
    this.isPayload = expression === "payload";
    try {
      util.normalisePropertyExpression(expression);
    } catch (error) {
      throw badSetting(`The setting "Property" must name a property of the message: ${messageOf(error)}.`);
    }
  }

  read(msg: Message): unknown {
    if (this.isPayload) return msg.payload;
    try {
      return this.util.getMessageProperty(msg, this.expression);
    } catch {
      // A step of the path is missing.
      return undefined;
    }
  }

  /** The message as the node's code sees it. */
  view(msg: Message): Message {
    return this.isPayload ? msg : { ...msg, payload: this.read(msg) };
  }

  /** Gives `msg` the properties of a result. One that is undefined is removed. */
  apply(msg: Message, result: Message, output: number): Message {
    // Further outputs carry events and progress, which are no result of the property.
    const moves = !this.isPayload && output === 0 && "payload" in result;
    for (const key in result) {
      if (moves && key === "payload") continue;
      if (result[key] !== undefined) msg[key] = result[key];
      else if (key in msg) delete msg[key];
    }
    if (moves) this.write(msg, result.payload);
    return msg;
  }

  /** A node that "got nothing" would otherwise puzzle a user who sees a payload. */
  explain(error: LabError, msg: Message): LabError {
    if (this.isPayload || error.code !== "LAB_BAD_INPUT" || this.read(msg) !== undefined) return error;
    const hint = typeof msg.payload === "string" ? " Its payload is text: a json node makes an object of that." : "";
    return badInput(`The message has no msg.${this.expression}.${hint} ${error.message}`);
  }

  private write(msg: Message, value: unknown): void {
    const isSet = this.util.setMessageProperty(msg, this.expression, value, value !== undefined);
    if (isSet || value === undefined) return;
    throw badInput(`The result cannot go to msg.${this.expression}, since a step of that path is not an object.`);
  }
}
