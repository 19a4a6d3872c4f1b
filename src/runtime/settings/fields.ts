// The kinds of setting. One declaration gives the form's row, its validation, and the value at run time.
// This file is bundled into the editor too, so it uses nothing of Node.
import * as v from "valibot";

export type Condition = (settings: Readonly<Record<string, unknown>>) => boolean;

export interface FieldOptions {
  label: string;
  /** The Font Awesome 4 icon before the label, without "fa-". Each kind of setting has a default. */
  icon?: string;
  unit?: string;
  /** What the editor saves on a new node, where that is not the default. A node saved without it keeps the default. */
  initial?: string | number | boolean;
  /** One short sentence under the input. */
  hint?: string;
  /** What a blank means, where there is no default value. */
  placeholder?: string;
  /** Folded away under "More settings". */
  advanced?: boolean;
  /** Set in the editor only, never by a message. */
  fixed?: boolean;
  /** A blank turns red in the editor. The node still has to cope with one, as in a flow written by hand. */
  required?: boolean | Condition;
  /** Hides the row unless this holds for the other settings. */
  when?: Condition;
}

export interface Field<T = unknown> extends FieldOptions {
  kind: "number" | "duration" | "text" | "lines" | "choice" | "flag" | "config" | "structured";
  default: T;
  schema: v.GenericSchema;
  /** Completes "… must be". */
  expects: string;
  options?: Record<string, string>;
  configType?: string;
  isLocalPath?: boolean;
}

/** A setting with no default is undefined when blank. */
export type Defaulted<Options, T> = Field<Options extends { default: unknown } ? T : T | undefined>;

function field<Options extends FieldOptions, T>(options: Options, rest: Partial<Field>): Defaulted<Options, T> {
  return { default: undefined, ...options, ...rest } as unknown as Defaulted<Options, T>;
}

export interface NumberOptions extends FieldOptions {
  default?: number;
  min?: number;
  /** An exclusive lower bound. */
  above?: number;
  max?: number;
  integer?: boolean;
}

function describeRange({ min, above, max, integer, unit }: NumberOptions): string {
  const noun = integer ? "a whole number" : "a number";
  const bounds =
    min !== undefined && max !== undefined
      ? [`from ${min} to ${max}`]
      : [
          min !== undefined && `of at least ${min}`,
          above !== undefined && `above ${above}`,
          max !== undefined && `up to ${max}`,
        ];
  return `${noun} ${bounds.filter(Boolean).join(" and ")}`.trim() + (unit ? ` (${unit})` : "");
}

export function number<Options extends NumberOptions>(options: Options): Defaulted<Options, number> {
  const { min = -Infinity, above = -Infinity, max = Infinity, integer = false } = options;
  const schema = v.pipe(
    v.union([v.number(), v.pipe(v.string(), v.transform(Number))]),
    v.finite(),
    v.check((value) => value >= min && value > above && value <= max && (!integer || Number.isInteger(value))),
  );
  return field<Options, number>(options, { kind: "number", schema, expects: describeRange(options) });
}

interface TextOptions extends FieldOptions {
  default?: string;
  /** A box of several lines. A message may give them as an array. */
  multiline?: boolean;
  /** A further test of the text, and the words for it that complete "… must be". */
  valid?: { test: (text: string) => boolean; expects: string };
}

export function text<Options extends TextOptions>(options: Options): Defaulted<Options, string> {
  const single = v.union([v.string(), v.pipe(v.number(), v.finite(), v.transform(String))]);
  const lines = v.pipe(
    v.array(v.string()),
    v.transform((list) => list.join("\n")),
  );
  const schema = v.pipe(
    options.multiline ? v.union([single, lines]) : single,
    v.check((value: string) => options.valid?.test(value) ?? true),
  );
  const kind = options.multiline ? "lines" : "text";
  return field<Options, string>(options, { kind, schema, expects: options.valid?.expects ?? "text" });
}

/** A file or folder on this computer. The node gets it resolved, by the rule of local-path.ts. */
export function localPath<Options extends TextOptions>(options: Options): Defaulted<Options, string> {
  return { icon: "folder-open", ...text(options), isLocalPath: true };
}

type Choices = Record<string, string>;
type KeyOf<C extends Choices> = `${keyof C & (string | number)}`;

/** One of the keys of `options`, whose values are what the form shows. Letter case does not matter. */
export function choice<const C extends Choices>(
  options: FieldOptions & { options: C; default: NoInfer<KeyOf<C>> },
): Field<KeyOf<C>>;
export function choice<const C extends Choices>(options: FieldOptions & { options: C }): Field<KeyOf<C> | undefined>;
export function choice(options: FieldOptions & { options: Choices }): Field {
  const keys = Object.keys(options.options);
  const schema = v.pipe(
    v.union([v.string(), v.number()]),
    v.transform((value) => keys.find((key) => key.toLowerCase() === String(value).trim().toLowerCase())),
    v.string(),
  );
  return field(options, { kind: "choice", schema, expects: `one of ${keys.join(", ")}` });
}

export function flag(options: FieldOptions & { default: boolean }): Field<boolean> {
  const schema = v.pipe(
    v.union([v.boolean(), v.number(), v.string()]),
    v.transform(String),
    v.regex(/^(true|false|1|0)$/i),
    v.transform((value) => /^(true|1)$/i.test(value)),
  );
  return { ...options, kind: "flag", schema, expects: "true or false" };
}

/** The id of a config node. Servers and ports are never chosen by a message. */
export function config(configType: string, options: FieldOptions): Field<string | undefined> {
  const expects = `a ${configType} config node`;
  return { ...options, kind: "config", configType, fixed: true, default: undefined, schema: v.string(), expects };
}

/** A list or object. It gets no row: the node's `editor.ts` draws and saves it. */
export function structured<T>(
  schema: v.GenericSchema<unknown, T>,
  options: FieldOptions & { default: T; expects: string },
): Field<T> {
  return { ...options, kind: "structured", schema };
}
