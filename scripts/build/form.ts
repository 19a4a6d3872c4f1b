// Turns a node's spec into the markup of its form and of the settings list in its help.
import { MS_PER_UNIT, type TimeUnit } from "../../src/base/duration";
import { escapeMarkup } from "../../src/base/escape";
import type { Field, NumberOptions } from "../../src/runtime/settings/fields";
import { inputId, mayBeTyped, type NodeSpec } from "../../src/runtime/settings/spec";

const ICONS: Record<Field["kind"], string> = {
  number: "hashtag",
  duration: "clock-o",
  text: "font",
  lines: "align-left",
  choice: "list-ul",
  flag: "check-square-o",
  config: "cog",
  structured: "list",
};
const OFFERED_UNITS: TimeUnit[] = ["ms", "s", "min", "h", "d"];

function options(entries: [string, string][]): string {
  return entries
    .map(([value, text]) => `<option value="${escapeMarkup(value)}">${escapeMarkup(text)}</option>`)
    .join("");
}

/** The setting's own unit has the blank value. A unit of which one is too much is left out. */
function unitList({ label, unit = "", max = Infinity }: Field & Pick<NumberOptions, "max">): string {
  const ownMs = MS_PER_UNIT[unit as TimeUnit] ?? Infinity;
  const units = OFFERED_UNITS.filter((other) => MS_PER_UNIT[other] <= max * ownMs);
  const all: string[] = units.includes(unit as TimeUnit) ? units : [unit, ...units];
  const list = options(all.map((other) => [other === unit ? "" : other, other]));
  return `<select class="labkit-units" title="Unit of ${escapeMarkup(label.toLowerCase())}">${list}</select>`;
}

function control(id: string, field: Field): string {
  if (field.options) return `<select id="${id}">${options(Object.entries(field.options))}</select>`;
  if (field.kind === "flag") return `<input type="checkbox" id="${id}">`;
  if (field.kind === "lines") return `<textarea id="${id}" rows="4"></textarea>`;
  const input = `<input type="text" id="${id}">`;
  return field.kind === "duration" ? input + unitList(field) : input;
}

interface Row {
  label: string;
  icon: string;
  unit?: string;
  hint?: string;
}

function row(spec: NodeSpec, name: string, input: string, { label, icon, unit = "", hint = "" }: Row): string {
  return (
    `<div class="form-row" data-setting="${name}">` +
    `<label for="${inputId(spec, name)}"><i class="fa fa-fw fa-${icon}"></i>${escapeMarkup(label)}</label>` +
    `<div class="labkit-control">${input}${unit && `<span class="labkit-unit">${escapeMarkup(unit)}</span>`}</div>` +
    (hint && `<div class="labkit-hint">${escapeMarkup(hint)}</div>`) +
    "</div>"
  );
}

function settingRows(spec: NodeSpec, advanced: boolean): string {
  const credentialRows = (after: string | undefined): string[] =>
    Object.entries(spec.credentials ?? {})
      .filter(([, secret]) => secret.after === after && Boolean(secret.advanced) === advanced)
      .map(([name, secret]) => {
        const input = `<input type="${secret.type}" id="${inputId(spec, name)}" autocomplete="off">`;
        return row(spec, name, input, { icon: secret.type === "password" ? "lock" : "user", ...secret });
      });
  // As in the core nodes, the property comes first.
  const { property, ...others } = spec.settings;
  const rows = Object.entries(property ? { property, ...others } : others).flatMap(([name, field]) => {
    if (field.kind === "structured" || Boolean(field.advanced) !== advanced) return credentialRows(name);
    const looks = {
      ...field,
      icon: field.icon ?? ICONS[field.kind],
      unit: field.kind === "duration" ? "" : field.unit,
    };
    return [row(spec, name, control(inputId(spec, name), field), looks), ...credentialRows(name)];
  });
  return [...rows, ...credentialRows(undefined)].join("\n");
}

/** @param extra the node's own `form.html`, placed between the main settings and the folded ones. */
export function formMarkup(spec: NodeSpec, extra: string): string {
  const folded = settingRows(spec, true);
  return [
    `<div class="labkit-form" data-type="${spec.type}">`,
    row(spec, "name", `<input type="text" id="${inputId(spec, "name")}">`, { label: "Name", icon: "tag" }),
    settingRows(spec, false),
    extra,
    folded && `<details><summary>More settings</summary>${folded}</details>`,
    "</div>",
  ].join("\n");
}

/** The help's list of the settings that a message may give. */
export function settingsHelp(spec: NodeSpec): string {
  const rows = Object.entries(spec.settings)
    .filter(([, field]) => mayBeTyped(spec, field))
    .map(([name, field]) => {
      const sentence = `${field.label}: ${field.expects}.`;
      return `<dt class="optional">${name}</dt><dd>${escapeMarkup(sentence)}</dd>`;
    });
  if (rows.length === 0) return "";
  return (
    "<h3>Settings from a message</h3>" +
    "<p>The button before a setting lets it come from a message, from context, from the environment or from an " +
    "expression. With <i>Blanks from msg</i> ticked, a blank one takes the property of its name.</p>" +
    `<dl class="message-properties">${rows.join("")}</dl>`
  );
}
