// The form's live reading and its calibration buttons, which act on the deployed node.
import { codeOf, messageOf } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import type { SensorEvent } from "../../src/device/hx71x/decoder";
import { CHIP_MODES } from "../../src/device/hx71x/chip";
import type { EditorHooks, Form } from "../../src/runtime/editor/form";
import type { Snapshot } from "./sensors";
import type { SeenLine } from "./snapshot";
import type spec from "./spec";

type SensorForm = Form<typeof spec.settings>;

const POLL_MS = 300;
/** A calibration is a few kB, and Node-RED refuses a large request. */
const MAX_FILE_BYTES = 500_000;

function describeCalibration({
  unit,
  points,
  tare,
  linearityError,
  rawUnit = "counts",
}: Snapshot["calibration"]): string {
  const lines = points.map(({ raw, value }) => `${formatNumber(value, 6)} ${unit} at ${formatNumber(raw)} ${rawUnit}`);
  if (linearityError !== undefined)
    lines.push(`Off a straight line by up to ${formatNumber(linearityError, 2)} ${unit}.`);
  if (tare !== undefined) lines.push(`Tare at ${formatNumber(tare)} ${rawUnit}. A new point starts a new calibration.`);
  else if (points.length === 0) lines.push("Not calibrated. Tare with no load, then apply a known one and add it.");
  return [...lines, "The buttons act at once on the deployed node; Cancel does not undo them."].join("\n");
}

function topicOf(form: SensorForm): string {
  return form.find<HTMLSelectElement>(".lab-hx-topic").value;
}

function offerTopics(form: SensorForm, topics: string[]): void {
  const select = form.find<HTMLSelectElement>(".lab-hx-topic");
  const offered = new Set([...select.options].map(({ value }) => value));
  for (const topic of topics) if (!offered.has(topic)) select.add(new Option(topic || "No topic", topic));
  select.hidden = select.length < 2;
}

function lineRow(form: SensorForm, { text, numbers }: SeenLine): JQuery {
  const shown = $("<span>").text(text).attr("title", text).css({
    flex: "1 1 50%",
    minWidth: 0,
    overflow: "hidden",
    textOverflow: "ellipsis",
    whiteSpace: "pre",
    font: "12px monospace",
  });
  const buttons = numbers.map(({ shown: number, field }) =>
    $('<button type="button" class="red-ui-button red-ui-button-small">')
      .text(number)
      .attr("title", `Read the field ${field}`)
      .on("click", () => form.set("field", field)),
  );
  return $("<div>")
    .css({ display: "flex", flexWrap: "wrap", alignItems: "center", gap: 4 })
    .append(shown, ...buttons);
}

function showLines(form: SensorForm, lines: SeenLine[]): void {
  const list = form.find(".lab-hx-lines");
  form.find(".lab-hx-seen").hidden = lines.length === 0;
  // A button that is replaced under the pointer, or while it has the focus, cannot be pressed.
  if (!list.matches(":hover, :has(:focus-visible)"))
    $(list)
      .empty()
      .append(lines.map((line) => lineRow(form, line)));
}

function show(form: SensorForm, snapshot: Snapshot): void {
  form.find(".lab-hx-reading").textContent = snapshot.reading;
  form.find(".lab-hx-simulated").hidden = form.find('[data-command="simulate-load"]').hidden = !snapshot.simulated;
  form.find('[data-command="corner"]').hidden = snapshot.cellCount < 2;
  form.find(".lab-hx-temperature").hidden = snapshot.temperature === undefined;
  form.find(".lab-hx-temperature span").textContent = snapshot.temperature ?? "";
  form.find(".lab-hx-points").textContent = describeCalibration(snapshot.calibration);
  form.find(".lab-hx-deployed").hidden = false;
  showLines(form, snapshot.lines);
  offerTopics(form, snapshot.topics);
}

async function follow(form: SensorForm): Promise<void> {
  while (!form.signal.aborted) {
    try {
      show(form, await form.ask<Snapshot>("read", { topic: topicOf(form) }));
    } catch (error) {
      const isNew = codeOf(error) === "LAB_NOT_DEPLOYED";
      form.find(".lab-hx-reading").textContent = isNew ? "Deploy, then come back here to calibrate." : messageOf(error);
      form.find(".lab-hx-deployed").hidden = true;
      // Only a deploy changes the runtime's own refusal, and there is none while a form is open.
      if (codeOf(error)) return;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

function download(calibration: unknown): void {
  const text = JSON.stringify(calibration, null, 2);
  const link = Object.assign(document.createElement("a"), { download: "calibration.json" });
  link.href = `data:application/json;charset=utf-8,${encodeURIComponent(text)}`;
  link.click();
}

async function run(form: SensorForm, command: string | undefined, payload: string): Promise<void> {
  if (command === "clear" && !confirm("Forget this sensor's calibration, tare and temperature compensation?")) return;
  const answer = $(form.find(".lab-hx-answer")).prop("hidden", false).removeClass("labkit-error labkit-success");
  const buttons = $(form.root).find("[data-command]").prop("disabled", true);
  answer.text("Waiting for the sensor…");
  try {
    const event = await form.ask<SensorEvent>("command", { command, payload, topic: topicOf(form) });
    if (event.event === "exported") download(event.calibration);
    answer.text(event.message).addClass("labkit-success");
  } catch (error) {
    answer.text(messageOf(error)).addClass("labkit-error");
  }
  buttons.prop("disabled", false);
}

function offerImport(form: SensorForm): void {
  const picker = form.find<HTMLInputElement>(".lab-hx-file");
  form.find(".lab-hx-import").addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    void picker.files?.[0]
      ?.slice(0, MAX_FILE_BYTES)
      .text()
      .then((text) => run(form, "import", text));
    // The same file can then be chosen again.
    picker.value = "";
  });
}

/** Offers only the modes that the chip has. */
function offerModes(form: SensorForm, modes: readonly string[]): void {
  const allModes: string[] = Object.values(CHIP_MODES).flat();
  const select = form.find<HTMLSelectElement>('[data-setting="mode"] select');
  for (const option of select.options) {
    option.hidden = option.disabled = allModes.includes(option.value) && !modes.includes(option.value);
    if (option.hidden && option.selected) select.value = "";
  }
}

export default {
  open(form) {
    // A chip that an environment variable names is not known here.
    form.watch(({ chip }) => form.input("chip").value.startsWith("$") || offerModes(form, CHIP_MODES[chip]));
    const load = form.find<HTMLInputElement>(".lab-hx-load");
    for (const button of form.root.querySelectorAll<HTMLElement>("[data-command]")) {
      button.addEventListener("click", () => void run(form, button.dataset.command, load.value));
    }
    offerImport(form);
    void follow(form);
  },
} satisfies EditorHooks<typeof spec.settings>;
