// The three ways to write a node's `node.ts`: as a function of each message, with state, or as a config node.
import type { Node, NodeAPI } from "node-red";
import { cancelled, toLabError } from "../../base/errors";
import type { MaybePromise } from "../../base/values";
import { Context, instances, type Message, type ServiceType } from "./context";
import { Inbox, type Outcome } from "./inbox";
import type { Job } from "./job";
import { holdPool } from "../workers/pool";
import { type MessageSettings, SettingsReader } from "../settings/reader";
import type { Fields, NodeSpec, Values } from "../settings/spec";
import { PayloadProperty } from "./property";

/** Returns the properties to send on with the message, or nothing. What it throws ends in `done(error)`. */
export type Handler<F extends Fields> = (msg: Message, settings: Values<F>, job: Job<F>) => Outcome;

/** Answers the editor's `form.ask(name, request)` with something that JSON can carry. */
export type Actions = Record<string, (request: Record<string, unknown>, red: NodeAPI) => unknown>;

export interface Service {
  /** `removed` is true where the node was deleted or disabled, not only redeployed. */
  close?(removed: boolean): MaybePromise<void>;
  /** Actions that need the deployed node. */
  actions?: Actions;
}

export interface Behaviour<F extends Fields> extends Service {
  input: Handler<F>;
  /** Values of `msg.command` that pass the queue and cancel all running and waiting work. */
  cancelCommands?: string[];
}

export interface Definition {
  spec: NodeSpec;
  /** Actions that work before the node is deployed. */
  actions?: Actions;
  start(red: NodeAPI, raw: Node, saved: Record<string, unknown>): void;
}

/** Runs a node's setup inside the error boundary, and arranges its closing. */
function launch<F extends Fields, S extends Service>(
  spec: NodeSpec<F>,
  node: Context<F>,
  setup: (node: Context<F>, reader: SettingsReader<F>) => S,
  stopWork: () => MaybePromise<void> = () => undefined,
): S | Error {
  const releasePool = holdPool();
  let service: S | undefined;
  const close = async (removed: boolean): Promise<void> => {
    node.close(cancelled());
    try {
      await stopWork();
      await service?.close?.(removed);
    } finally {
      await releasePool();
    }
  };
  node.raw.on("close", (removed: boolean, done: () => void) => {
    void close(removed)
      .catch((error: unknown) => node.raw.error(toLabError(error)))
      .finally(done);
  });
  try {
    const reader = new SettingsReader(node.red, node.raw, spec, node.saved, node.pathRule);
    node.settings = reader.configured;
    node.property = new PayloadProperty(node.red.util, (node.settings.property as string | undefined)?.trim());
    service = setup(node, reader);
    instances.set(node.raw, { service });
    return service;
  } catch (thrown) {
    const failure = toLabError(thrown);
    instances.set(node.raw, { failure });
    node.status("error", failure.message);
    node.raw.error(failure);
    return failure;
  }
}

function handle<F extends Fields>(
  behaviour: Behaviour<F>,
  reader: SettingsReader<F>,
  msg: Message,
  job: Job<F>,
): Outcome {
  const { statusLine, property } = job.node;
  const run = ({ values, given, filledBlanks }: MessageSettings<F>): Outcome => {
    if (job.isCancelled) throw cancelled();
    job.given = given;
    statusLine.setNote(filledBlanks.length > 0 ? `${filledBlanks.join(", ")} from msg` : "");
    return behaviour.input(property.view(msg), values, job);
  };
  const settings = reader.read(msg);
  return settings instanceof Promise ? settings.then(run) : run(settings);
}

/** A node that keeps state or holds a resource. `setup` runs at each deploy. */
export function defineStatefulNode<F extends Fields>(
  spec: NodeSpec<F>,
  setup: (node: Context<F>) => Behaviour<F>,
  actions?: Actions,
): Definition {
  const start: Definition["start"] = (red, raw, saved) => {
    const node = new Context<F>(red, raw, saved);
    let inbox: Inbox<F> | undefined;
    const open = (_node: Context<F>, reader: SettingsReader<F>): Behaviour<F> => {
      const behaviour = setup(node);
      inbox = new Inbox(node, (msg, job) => handle(behaviour, reader, msg, job));
      return behaviour;
    };
    const behaviour = launch(spec, node, open, () => inbox?.cancel());
    if (behaviour instanceof Error) {
      raw.on("input", (_msg, _send, done) => done(behaviour));
      return;
    }
    raw.on("input", (received, send, done) => {
      const msg = received as Message;
      if (node.signal.aborted) done(cancelled());
      else if (behaviour.cancelCommands?.includes(msg.command as string)) void inbox?.cancel().then(() => done());
      else inbox?.accept({ msg, send, done });
    });
  };
  return { spec, actions, start };
}

/** A node whose result depends on the message and the settings alone. */
export function defineNode<F extends Fields>(spec: NodeSpec<F>, input: Handler<F>, actions?: Actions): Definition {
  return defineStatefulNode(spec, () => ({ input }), actions);
}

/** A config node. Other nodes reach what `setup` returns through `node.service(definition, id)`. */
export function defineConfigNode<F extends Fields, S extends object>(
  spec: NodeSpec<F>,
  setup: (node: Context<F>) => S & Service,
  actions?: Actions,
): Definition & ServiceType<S> {
  return { spec, actions, start: (red, raw, saved) => void launch(spec, new Context<F>(red, raw, saved), setup) };
}
