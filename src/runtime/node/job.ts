import { cancelled } from "../../base/errors";
import type { Context, Message } from "./context";
import { runInWorker } from "../workers/pool";
import type { Fields } from "../settings/spec";
import type { State, StatusText } from "./status";

/** The handling of one input message. */
export class Job<F extends Fields = Fields> {
  /** The names of the settings that took their value when this message came, rather than at deploy. */
  given: readonly string[] = [];
  /** Made on demand: most jobs end in microseconds and never need one. */
  private controller: AbortController | undefined;

  constructor(
    readonly node: Context<F>,
    private readonly msg: Message,
    private readonly deliver: (outputs: (Message | null)[]) => void,
  ) {}

  /** Aborts when the node closes or the job is cancelled. */
  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  get isCancelled(): boolean {
    return this.controller?.signal.aborted ?? false;
  }

  cancel(): void {
    (this.controller ??= new AbortController()).abort(cancelled());
  }

  /** Shows the job's result, or with another state its progress. */
  status(text: StatusText, state: State = "ok"): void {
    this.node.status(state, text);
  }

  /** Sends a copy of the input message with these properties, for a node that gives several. */
  send(result: Message, output = 0): void {
    if (this.isCancelled) return;
    const carried: Message = {};
    const { property, red } = this.node;
    const keepsPayload = output === 0 && !property.isPayload;
    for (const key in this.msg)
      if (!(key in result) || (keepsPayload && key === "payload")) carried[key] = this.msg[key];
    const copy = property.apply(red.util.cloneMessage(carried), result, output);
    this.deliver([...Array<null>(output).fill(null), copy]);
  }

  /** Sends the input message itself on the first output, with the properties that the handler returned. */
  finish(result: Message): void {
    if (!this.isCancelled) this.deliver([this.node.property.apply(this.msg, result, 0)]);
  }

  /**
   * Calls an exported function of src/ in the worker pool, with plain data for arguments and result.
   * Pass `inline` for work of a few milliseconds, which costs less than the trip.
   */
  async run<Args extends unknown[], Result>(
    work: (...args: Args) => Result,
    args: NoInfer<Args>,
    { inline = false }: { inline?: boolean } = {},
  ): Promise<Awaited<Result>> {
    if (inline) return await work(...args);
    const result = await runInWorker(work, args, this.signal, (fraction) =>
      this.status(fraction > 0 ? `working, ${Math.floor(100 * fraction)}%` : "working", "busy"),
    );
    return result as Awaited<Result>;
  }
}
