// Turns a node's spec into the markup of its form and of the settings list in its help.
import { escapeMarkup } from "../../src/base/escape";
import type { Field } from "../../src/runtime/settings/fields";
import { inputId, isFromMessage, type NodeSpec } from "../../src/runtime/settings/spec";

function defaultText(field: Field): string {
  if (field.default === undefined) return field.placeholder ?? "";
  if (typeof field.default === "boolean") return field.default ? "Yes" : "No";
  const text = typeof field.default === "string" ? field.default : JSON.stringify(field.default);
  return field.options?.[text] ?? text;
}

/** The blank option stands for the default, and leaves the choice open to a message. */
function select(id: string, field: Field, options: Record<string, string>): string {
  const blank = field.default === undefined ? defaultText(field) : `Default: ${defaultText(field)}`;
  const rows = [["", blank], ...Object.entries(options)].map(
    ([value, text]) => `<option value="${escapeMarkup(value)}">${escapeMarkup(text)}</option>`,
  );
  return `<select id="${id}">${rows.join("")}</select>`;
}

function control(id: string, field: Field): string {
  const placeholder = `placeholder="${escapeMarkup(defaultText(field))}"`;
  if (field.options) return select(id, field, field.options);
  if (field.kind === "flag") {
    return field.fixed ? `<input type="checkbox" id="${id}">` : select(id, field, { true: "Yes", false: "No" });
  }
  if (field.kind === "lines") return `<textarea id="${id}" rows="4" ${placeholder}></textarea>`;
  return `<input type="text" id="${id}" ${placeholder}>`;
}

function row(spec: NodeSpec, name: string, label: string, input: string, unit = "", hint = ""): string {
  return (
    `<div class="form-row" data-setting="${name}"><label for="${inputId(spec, name)}">${escapeMarkup(label)}</label>` +
    input +
    (unit && `<span class="labkit-unit">${escapeMarkup(unit)}</span>`) +
    (hint && `<div class="labkit-hint">${escapeMarkup(hint)}</div>`) +
    "</div>"
  );
}

function settingRows(spec: NodeSpec, advanced: boolean): string {
  const credentialRows = (after: string | undefined): string[] =>
    Object.entries(spec.credentials ?? {})
      .filter(([, secret]) => secret.after === after && Boolean(secret.advanced) === advanced)
      .map(([name, { type, label, hint }]) =>
        row(spec, name, label, `<input type="${type}" id="${inputId(spec, name)}" autocomplete="off">`, "", hint),
      );
  const rows = Object.entries(spec.settings).flatMap(([name, field]) => {
    if (field.kind === "structured" || Boolean(field.advanced) !== advanced) return credentialRows(name);
    const input = control(inputId(spec, name), field);
    return [row(spec, name, field.label, input, field.unit, field.hint), ...credentialRows(name)];
  });
  return [...rows, ...credentialRows(undefined)].join("\n");
}

/** @param extra the node's own `form.html`, placed between the main settings and the folded ones. */
export function formMarkup(spec: NodeSpec, extra: string): string {
  const folded = settingRows(spec, true);
  return [
    `<div class="labkit-form" data-type="${spec.type}">`,
    row(spec, "name", "Name", `<input type="text" id="${inputId(spec, "name")}">`),
    settingRows(spec, false),
    extra,
    folded && `<details><summary>More settings</summary>${folded}</details>`,
    "</div>",
  ].join("\n");
}

/** The help's list of the message properties that stand in for blank settings. */
export function settingsHelp(spec: NodeSpec): string {
  const rows = Object.entries(spec.settings)
    .filter(([name, field]) => isFromMessage(spec, name, field))
    .map(([name, field]) => {
      const sentence = `${field.label}: ${field.expects}.`;
      return `<dt class="optional">${name}</dt><dd>${escapeMarkup(sentence)}</dd>`;
    });
  if (rows.length === 0) return "";
  return (
    "<h3>Settings from a message</h3><p>A setting left blank is taken from the message, then from its default.</p>" +
    `<dl class="message-properties">${rows.join("")}</dl>`
  );
}
