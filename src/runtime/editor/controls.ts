// The inputs of one setting's row. Each kind shows what a flow file holds, and gives it back in that form.
import { isBlank } from "../../base/values";
import type { Field } from "../settings/fields";
import { SOURCE_TYPES, type TypedSource } from "../settings/sources";
import { defaultText, ENVIRONMENT_REFERENCE } from "../settings/spec";
import { problemWith, readValue } from "./validation";

export interface Control {
  /** The value, or the expression where `sourceType` names a source. */
  get(): unknown;
  set(value: unknown, sourceType?: TypedSource["type"]): void;
  sourceType?(): TypedSource["type"] | undefined;
  /** Says what a blank stands for. `property` is the one that would fill it, as in "msg.size". */
  describeBlank?(property: string | undefined): void;
}

const ICONS = "red/images/typedInput";
/** The typedInput's entry for a value that is given in the form. The core's own would refuse "10 min". */
const LITERAL_TYPES = {
  number: { value: "num", label: "number", icon: `${ICONS}/09.svg` },
  text: { value: "str", label: "text", icon: `${ICONS}/az.svg` },
  choice: { value: "str", label: "choice", icon: "fa fa-list-ul" },
  flag: { value: "bool", label: "yes or no", icon: `${ICONS}/bool.svg` },
};
type LiteralType = (typeof LITERAL_TYPES)[keyof typeof LITERAL_TYPES];

function asText(value: unknown): string {
  if (isBlank(value)) return "";
  return Array.isArray(value) ? value.join("\n") : `${value as string}`;
}

function blankText(field: Field, property: string | undefined): string {
  return [property, defaultText(field)].filter(Boolean).join(", or else ");
}

function textBox(input: HTMLInputElement, field: Field): Control {
  return {
    // "_ADD_" is the editor's value for a config picker with nothing chosen.
    get: () => (input.value === "_ADD_" ? "" : input.value),
    set: (value) => void (input.value = asText(value)),
    describeBlank: (property) => void (input.placeholder = blankText(field, property)),
  };
}

/** It has a blank entry only where a blank means more than the default. */
function list(select: HTMLSelectElement, field: Field): Control {
  const blank = new Option("", "");
  select.prepend(blank);
  return {
    get: () => select.value,
    set(saved) {
      const isOffered = !problemWith(field, saved) && !ENVIRONMENT_REFERENCE.test(asText(saved));
      const value = asText(isOffered && !isBlank(saved) ? readValue(field, saved) : saved);
      // What a flow written by hand holds stays, so that saving the form loses nothing.
      if (!isOffered) select.add(new Option(value, value));
      select.value = value || (blank.parentNode ? "" : asText(field.default));
    },
    describeBlank(property) {
      blank.text = blankText(field, property);
      if (property !== undefined || field.default === undefined) {
        if (!blank.parentNode) select.prepend(blank);
        return;
      }
      if (blank.selected) select.value = asText(field.default);
      blank.remove();
    },
  };
}

/** A blank shows as the default, and stays blank until it is clicked. */
function checkbox(input: HTMLInputElement, field: Field): Control {
  const note = $('<span class="labkit-unit">').insertAfter(input);
  let untouched: unknown;
  input.addEventListener("click", () => (untouched = undefined));
  return {
    get: () => untouched ?? input.checked,
    set(value) {
      input.checked = readValue(field, value) === true;
      untouched = isBlank(value) ? "" : ENVIRONMENT_REFERENCE.test(asText(value)) ? value : undefined;
    },
    describeBlank(property) {
      note.text(untouched === "" && property ? `unless ${property} is given` : asText(untouched));
    },
  };
}

interface SourcePicker extends Required<Pick<Control, "get" | "set" | "sourceType">> {
  /** The box that the typedInput shows in place of the element. */
  box: HTMLInputElement;
}

/** Makes a core typedInput of an element. A value and an expression each come back when their type does. */
function sourcePicker(element: HTMLElement, name: string, literal: LiteralType): SourcePicker {
  const input = $(element);
  const call = (...args: unknown[]): string =>
    (input as unknown as { typedInput(...args: unknown[]): string }).typedInput(...args);
  call({ types: [literal, ...SOURCE_TYPES], default: literal.value });
  const sourceType = (): TypedSource["type"] | undefined => SOURCE_TYPES.find((type) => type === call("type"));
  let [wasLiteral, otherText] = [true, name];
  input.on("typedinputtypechange", () => {
    if (wasLiteral === (sourceType() === undefined)) return;
    const text = otherText;
    [wasLiteral, otherText] = [!wasLiteral, call("value")];
    call("value", text);
  });
  return {
    box: input.next().find<HTMLInputElement>("input.red-ui-typedInput-input")[0],
    sourceType,
    get: () => call("value"),
    set(value, type) {
      call("type", type ?? literal.value);
      call("value", asText(value));
    },
  };
}

/** One line of text or a number: the typedInput holds both the value and the source. */
function typedBox(input: HTMLInputElement, name: string, field: Field): Control {
  const label = input.labels?.[0];
  const picker = sourcePicker(input, name, field.kind === "text" ? LITERAL_TYPES.text : LITERAL_TYPES.number);
  picker.box.id = `${input.id}-text`;
  if (label) label.htmlFor = picker.box.id;
  return {
    ...picker,
    describeBlank: (property) => void (picker.box.placeholder = picker.sourceType() ? "" : blankText(field, property)),
  };
}

/** A list, checkbox or box of lines keeps its own control, which a typedInput beside it replaces for a source. */
function withSource(plain: Control, input: HTMLElement, name: string, field: Field): Control {
  const element = $('<input type="text">').appendTo($('<span class="labkit-source">').insertBefore(input))[0];
  const { choice, flag, text } = LITERAL_TYPES;
  const picker = sourcePicker(element, name, field.kind === "choice" ? choice : field.kind === "flag" ? flag : text);
  picker.box.ariaLabel = `Source of msg.${name}`;
  return {
    ...plain,
    sourceType: picker.sourceType,
    get: () => (picker.sourceType() ? picker : plain).get(),
    set(value, type) {
      picker.set(type ? value : "", type);
      plain.set(type ? "" : value);
    },
  };
}

/** The unit's list has the setting's own unit as its blank entry: a number in that unit is saved bare. */
function withUnit(amount: Control, units: HTMLSelectElement, field: Field): Control {
  const isNumber = (value: unknown): boolean => !isBlank(value) && Number.isFinite(Number(value));
  return {
    ...amount,
    get() {
      const value = amount.get();
      return units.value && !amount.sourceType?.() && isNumber(value)
        ? `${asText(value).trim()} ${units.value}`
        : value;
    },
    set(value, type) {
      const [, number, unit] = /^([\d.]+) ?(\D+)$/.exec(type ? "" : asText(value)) ?? [];
      const option = [...units.options].find(({ text }) => text === unit);
      units.value = option?.value ?? "";
      amount.set(option ? number : value, type);
    },
    describeBlank(property) {
      amount.describeBlank?.(property);
      const value = amount.get();
      // A source gives the setting's own unit, and text such as "1 h 30 min" brings its own.
      const isSource = amount.sourceType?.() !== undefined;
      if (isSource) units.value = "";
      units.disabled = isSource;
      units.hidden = !isSource && !isBlank(value) && !isNumber(value);
      const box = units.parentElement?.querySelector<HTMLInputElement>("input[type=text]");
      if (box && units.value && field.default !== undefined) box.placeholder += ` ${field.unit}`;
    },
  };
}

/** Takes over the markup that the build wrote for a setting. */
export function controlFor(input: HTMLInputElement, name: string, field: Field, offersSources: boolean): Control {
  if (field.kind === "config") return { ...textBox(input, field), describeBlank: undefined };
  if (field.kind === "choice" || field.kind === "flag" || field.kind === "lines") {
    const make = field.kind === "flag" ? checkbox : textBox;
    const plain = input instanceof HTMLSelectElement ? list(input, field) : make(input, field);
    return offersSources ? withSource(plain, input, name, field) : plain;
  }
  const units = input.parentElement?.querySelector("select");
  const box = offersSources ? typedBox(input, name, field) : textBox(input, field);
  return units ? withUnit(box, units, field) : box;
}

/** The row of `property`: a typedInput with the one type `msg`, as in the core nodes. */
export function propertyControl(input: HTMLInputElement): Control {
  const typed = $(input) as unknown as { typedInput(...args: unknown[]): string };
  const label = input.labels?.[0];
  typed.typedInput({ types: ["msg"], default: "msg" });
  if (label) label.htmlFor = $(input).next().find("input")[0].id = `${input.id}-text`;
  return { get: () => typed.typedInput("value"), set: (value) => void typed.typedInput("value", value || "payload") };
}
