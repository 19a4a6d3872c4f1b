// What Node-RED is handed when a node fails.
import type { Node } from "node-red";
import { LabError } from "../../base/errors";

/**
 * The debug sidebar shows an Error as a folded object with its message cut short, but any other class as its text.
 * A catch node copies `code`, `stack` and `cause` from either, though in Node-RED 4.0 not `code`.
 */
class Problem {
  readonly code: string;
  readonly message: string;
  readonly stack: string | undefined;
  /** The code and the details. */
  readonly cause: Record<string, unknown>;

  constructor(error: LabError) {
    ({ code: this.code, message: this.message, stack: this.stack } = error);
    const details = Object.entries(error).filter(([key]) => !["name", "message", "stack", "cause"].includes(key));
    this.cause = Object.fromEntries(details);
  }

  toString(): string {
    return this.message;
  }
}

/** `done(error)` ends in `node.error` too, so this covers every failure of the node. */
export function reportErrorsAsSentences(node: Node): void {
  const report = node.error.bind(node);
  node.error = (error: unknown, ...rest): void =>
    report(error instanceof LabError ? new Problem(error) : error, ...rest);
}
