// Finds the value of each setting: in the editor, at a typed source, or on the message under its own name.
import type { Node, NodeAPI } from "node-red";
import { badSetting, type LabError, messageOf } from "../../base/errors";
import { isBlank, type MaybePromise } from "../../base/values";
import type { Field } from "./fields";
import { type PathRule, resolveLocalPath } from "./local-path";
import { describeSource, sourceOf, takesBlanksFromMessage, type TypedSource } from "./sources";
import { type Fields, isFromMessage, mayBeTyped, type NodeSpec, parseSetting, readSetting, type Values } from "./spec";

type Message = Record<string, unknown>;

export interface MessageSettings<F extends Fields> {
  values: Values<F>;
  /** The settings that took their value when the message came: from a typed source, or as a blank that it filled. */
  given: readonly string[];
  /** Those that were blanks. Nothing in the form shows that, so the status does. */
  filledBlanks: readonly string[];
}

interface TypedSetting {
  name: string;
  field: Field;
  source: TypedSource;
  evaluate(msg: Message, callback: (error: unknown, value?: unknown) => void): void;
}

function sourceFailure({ label }: Field, source: TypedSource, problem: string): LabError {
  return badSetting(`The setting "${label}" reads ${describeSource(source)}, which ${problem}.`);
}

export class SettingsReader<F extends Fields> {
  /** What is known at deploy. A setting that is read for each message has its default here. */
  readonly configured: Values<F>;
  private readonly unchanged: MessageSettings<F>;
  private readonly typed: TypedSetting[] = [];
  private readonly blanks: [string, Field][] = [];
  /** Which folder a relative path starts in depends on what exists, so it is looked up for each message. */
  private readonly paths = new Map<string, string>();

  constructor(
    private readonly red: NodeAPI,
    private readonly node: Node,
    spec: NodeSpec<F>,
    saved: Record<string, unknown>,
    private readonly pathRule: PathRule,
  ) {
    const values: Record<string, unknown> = {};
    for (const [name, field] of Object.entries(spec.settings)) {
      const source = sourceOf(saved, name);
      let value = field.default;
      if (!source) {
        value = readSetting(field, saved[name]);
        const isOpen = takesBlanksFromMessage(saved) && isFromMessage(spec, name, field) && isBlank(saved[name]);
        if (isOpen) this.blanks.push([name, field]);
      } else if (source.type === "env") value = this.readEnvironment(field, source);
      else if (mayBeTyped(spec, field)) this.typed.push(this.prepare(name, field, source));
      else throw sourceFailure(field, source, "is not allowed: it is set in the editor only");
      if (field.isLocalPath && typeof value === "string") this.paths.set(name, value);
      values[name] = this.located(field, value);
    }
    this.configured = values as Values<F>;
    this.unchanged = { values: this.configured, given: [], filledBlanks: [] };
  }

  /** Gives a promise only where a source does: JSONata, or context in a store that is not cached. */
  read(msg: Message): MaybePromise<MessageSettings<F>> {
    if (this.typed.length === 0) return this.complete(msg, []);
    const found = this.typed.map((setting) => this.fetch(setting, msg));
    const values = (): unknown[] => found.map(({ result }) => result());
    const pending = found.flatMap(({ pending }) => pending ?? []);
    if (pending.length === 0) return this.complete(msg, values());
    return Promise.all(pending).then(() => this.complete(msg, values()));
  }

  private readEnvironment(field: Field, source: TypedSource): unknown {
    const value: unknown = this.red.util.evaluateNodeProperty(source.expression, "env", this.node, {});
    if (isBlank(value)) throw sourceFailure(field, source, "is not set");
    return parseSetting(field, value, `The setting "${field.label}" (${describeSource(source)})`);
  }

  private prepare(name: string, field: Field, source: TypedSource): TypedSetting {
    const { util } = this.red;
    const { type, expression } = source;
    try {
      if (type === "jsonata") {
        const compiled = util.prepareJSONataExpression(expression, this.node);
        return { name, field, source, evaluate: (msg, then) => util.evaluateJSONataExpression(compiled, msg, then) };
      }
      util.normalisePropertyExpression(util.parseContextStore(expression).key);
    } catch (error) {
      throw sourceFailure(field, source, `is not valid: ${messageOf(error)}`);
    }
    const evaluate: TypedSetting["evaluate"] = (msg, then) =>
      // Node-RED fails on msg.a.b where there is no msg.a. That is a missing value like any other.
      util.evaluateNodeProperty(expression, type, this.node, msg, (error, value) =>
        then(type === "msg" ? undefined : error, value),
      );
    return { name, field, source, evaluate };
  }

  private fetch(setting: TypedSetting, msg: Message): { result: () => unknown; pending?: Promise<void> } {
    let outcome: { error: unknown; value?: unknown } | undefined;
    let wake = (): void => undefined;
    const settle = (error: unknown, value?: unknown): void => {
      outcome = { error, value };
      wake();
    };
    try {
      setting.evaluate(msg, settle);
    } catch (error) {
      settle(error);
    }
    const result = (): unknown => {
      if (outcome?.error) throw sourceFailure(setting.field, setting.source, `failed: ${messageOf(outcome.error)}`);
      return outcome?.value;
    };
    return { result, pending: outcome ? undefined : new Promise((resolve) => (wake = resolve)) };
  }

  private located(field: Field, value: unknown): unknown {
    return field.isLocalPath && typeof value === "string" ? resolveLocalPath(value, this.pathRule) : value;
  }

  private complete(msg: Message, typedValues: unknown[]): MessageSettings<F> {
    const filled = this.blanks.filter(([name]) => msg[name] !== undefined);
    if (filled.length + this.typed.length + this.paths.size === 0) return this.unchanged;

    const values: Record<string, unknown> = { ...this.configured };
    for (const [name, given] of this.paths) values[name] = resolveLocalPath(given, this.pathRule);
    for (const [name, field] of filled)
      values[name] = this.located(field, parseSetting(field, msg[name], `msg.${name}`));
    const missing: TypedSetting[] = [];
    this.typed.forEach((setting, at) => {
      const { name, field, source } = setting;
      if (typedValues[at] === undefined) missing.push(setting);
      else values[name] = this.located(field, parseSetting(field, typedValues[at], describeSource(source)));
    });

    // A default in place of a missing value would be a silent guess. But a command such as msg.reset needs no
    // settings, so the refusal comes when the node reads one.
    for (const { name, field, source } of missing.filter(({ field }) => field.when?.(values) !== false)) {
      const get = (): never => {
        throw sourceFailure(field, source, "has no value. Give it one, or null for the default");
      };
      Object.defineProperty(values, name, { get });
    }
    const filledBlanks = filled.map(([name]) => name);
    const found = this.typed.filter((setting) => !missing.includes(setting)).map(({ name }) => name);
    return { values: values as Values<F>, given: [...filledBlanks, ...found], filledBlanks };
  }
}
