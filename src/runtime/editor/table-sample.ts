// The sample file of a node that reads tables: shows its columns as the node would read them, and follows the settings.
import { messageOf } from "../../base/errors";
import { counted, formatBytes } from "../../base/format";
import type { TablePreview } from "../../payload/preview";
import type { ReadAs } from "../../payload/read-as";
import type { EditorHooks, Form } from "./form";

/** In base64 this stays below what Node-RED's API takes by default. */
const MAX_SAMPLE_BYTES = 2_000_000;
const TYPING_PAUSE_MS = 300;
const LF = 10;
const SETTINGS = ["xColumn", "yColumn", "xUnit", "decimal", "dateOrder", "timeZone", "skipLines"];

interface Sample {
  name: string;
  base64: string;
  isWhole: boolean;
}

/** Of a long file the whole lines at its start. */
async function sampleOf(file: File): Promise<Sample> {
  const isWhole = file.size <= MAX_SAMPLE_BYTES;
  const bytes = new Uint8Array(await file.slice(0, MAX_SAMPLE_BYTES).arrayBuffer());
  const lineEnd = isWhole ? 0 : bytes.lastIndexOf(LF) + 1;
  // In UTF-16 a line feed has a second byte.
  const end = lineEnd === 0 ? bytes.length : lineEnd + (bytes[lineEnd] === 0 ? lineEnd % 2 : 0);
  let text = "";
  for (let at = 0; at < end; at += 8192) text += String.fromCharCode(...bytes.subarray(at, Math.min(end, at + 8192)));
  return { name: file.name, base64: btoa(text), isWhole };
}

/** The settings that bear on reading. A blank list of columns means what its box says in grey. */
function readingSettings(form: Form): Record<string, unknown> {
  const typed = form.typed();
  const settings = Object.fromEntries(SETTINGS.map((name) => [name, typed[`${name}Type`] ? undefined : typed[name]]));
  if (/^(all|every)\b/.test(form.spec.settings.yColumn.placeholder ?? "")) settings.yColumn ||= "*";
  return settings;
}

function guesses(form: Form, { guessed, xColumn, xUnit, timeZone }: ReadAs): string[] {
  const values = { xColumn: xColumn ?? "none", xUnit, timeZone, yColumn: undefined, dateOrder: undefined };
  return guessed.map((name) => (form.spec.settings[name]?.label ?? name) + (values[name] ? ` (${values[name]})` : ""));
}

function tableOf({ headings, rows, rowCount }: TablePreview): JQuery {
  const rowOf = (cells: string[], tag: string): JQuery => $("<tr>").append(cells.map((cell) => $(tag).text(cell)));
  const body = rows.map((cells) => rowOf(cells, "<td>"));
  if (rowCount > rows.length)
    body.splice(
      -1,
      0,
      rowOf(
        headings.map(() => "…"),
        "<td>",
      ),
    );
  return $('<div class="labkit-sample-table">').append($("<table>").append(rowOf(headings, "<th>"), body));
}

/** A button for each column that was left out, which adds it to those that are read. */
function leftOutOf(form: Form, { leftOut, yColumns }: ReadAs): JQuery {
  const buttons = leftOut.map((name) =>
    $('<button type="button" class="red-ui-button red-ui-button-small" title="Read this column too">')
      .text(name)
      .on("click", () => form.set("yColumn", [...yColumns, name].join(", "))),
  );
  return $('<div class="labkit-sample-others">').append("Left out: ", buttons);
}

function describePreview(form: Form, sample: Sample, preview: TablePreview): JQuery[] {
  const { readAs, rowCount } = preview;
  const line = (text: string): JQuery => $("<div>").text(text);
  const facts = [
    counted(rowCount, "row") + (sample.isWhole ? "" : ` in the first ${formatBytes(MAX_SAMPLE_BYTES)}`),
    readAs?.layout && `${readAs.layout} layout`,
    readAs?.skippedLines && `${counted(readAs.skippedLines, "line")} skipped`,
  ];
  const parts = [line(`${sample.name}: ${facts.filter(Boolean).join(", ")}.`), tableOf(preview)];
  if (!readAs) return parts;
  if (readAs.guessed.length > 0) parts.push(line(`Guessed: ${guesses(form, readAs).join(", ")}.`));
  if (readAs.leftOut.length > 0) parts.push(leftOutOf(form, readAs));
  return [...parts, ...readAs.warnings.map((warning) => line(warning).addClass("labkit-error"))];
}

export const tableSample: EditorHooks = {
  open(form) {
    if (!("xColumn" in form.spec.settings && "yColumn" in form.spec.settings)) return;
    const picker = $<HTMLInputElement>('<input type="file" hidden>');
    const button = $('<button type="button" class="red-ui-button" id="labkit-sample-file">Choose a file…</button>');
    const panel = $('<div class="labkit-panel labkit-sample" role="status" hidden>');
    $('<div class="form-row" data-setting="sample-file">')
      .append('<label for="labkit-sample-file"><i class="fa fa-fw fa-table"></i> Sample file</label>')
      .append($('<div class="labkit-control">').append(button, picker))
      .append('<div class="labkit-hint">Shows how a CSV or log would be read. The file is not kept.</div>')
      .add(panel)
      .insertBefore(form.find('[data-setting="xColumn"]'));

    let sample: Sample | undefined;
    let [asked, latest, timer] = ["", 0, 0];
    const show = async (): Promise<void> => {
      const [shown, settings] = [sample, readingSettings(form)];
      if (!shown || form.signal.aborted || JSON.stringify(settings) === asked) return;
      asked = JSON.stringify(settings);
      const turn = ++latest;
      const parts = await form.ask<TablePreview>("table-sample", { file: shown.base64, settings }).then(
        (preview) => describePreview(form, shown, preview),
        (error: unknown) => [$('<div class="labkit-error">').text(`${shown.name}: ${messageOf(error)}`)],
      );
      if (turn === latest) panel.empty().append(parts).prop("hidden", false);
    };
    const take = async (file: File): Promise<void> => {
      panel.text("Reading…").prop("hidden", false);
      [sample, asked] = [await sampleOf(file), ""];
      await show();
    };
    button.on("click", () => picker[0].click());
    picker.on("change", () => {
      const file = picker[0].files?.[0];
      if (file) take(file).catch((error: unknown) => panel.text(messageOf(error)));
      // The same file can then be chosen again.
      picker.val("");
    });
    form.signal.addEventListener("abort", () => clearTimeout(timer));
    form.watch(() => {
      clearTimeout(timer);
      timer = window.setTimeout(() => void show(), TYPING_PAUSE_MS);
    });
  },
};
