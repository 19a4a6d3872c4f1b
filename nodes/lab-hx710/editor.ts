// The form's live reading and its calibration buttons, which act on the deployed node.
import { codeOf, messageOf } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import type { SensorEvent } from "../../src/device/hx71x/decoder";
import { CHIP_MODES } from "../../src/device/hx71x/chip";
import type { EditorHooks, Form } from "../../src/runtime/editor/form";
import type { Snapshot } from "./sensors";
import type spec from "./spec";

type SensorForm = Form<typeof spec.settings>;

const POLL_MS = 300;

function describeCalibration({ unit, points, tare, linearityError }: Snapshot["calibration"]): string {
  const lines = points.map(({ raw, value }) => `${formatNumber(value, 6)} ${unit} at ${formatNumber(raw)} counts`);
  if (linearityError !== undefined)
    lines.push(`Off a straight line by up to ${formatNumber(linearityError, 2)} ${unit}.`);
  if (tare !== undefined) lines.push(`Tare at ${formatNumber(tare)} counts. A new point starts a new calibration.`);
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

async function follow(form: SensorForm): Promise<void> {
  const reading = form.find(".lab-hx-reading");
  while (!form.signal.aborted) {
    try {
      const snapshot = await form.ask<Snapshot>("read", { topic: topicOf(form) });
      reading.textContent = snapshot.reading;
      form.find(".lab-hx-simulated").hidden = !snapshot.simulated;
      form.find(".lab-hx-controls").hidden = false;
      form.find(".lab-hx-points").textContent = describeCalibration(snapshot.calibration);
      offerTopics(form, snapshot.topics);
    } catch (error) {
      const isNew = codeOf(error) === "LAB_NOT_DEPLOYED";
      reading.textContent = isNew ? "Deploy, then come back here to calibrate." : messageOf(error);
      form.find(".lab-hx-controls").hidden = true;
      // Only a deploy changes the runtime's own refusal, and there is none while a form is open.
      if (codeOf(error)) return;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

async function run(form: SensorForm, command: string | undefined): Promise<void> {
  if (command === "clear" && !confirm("Forget this sensor's calibration and tare?")) return;
  const answer = $(form.find(".lab-hx-answer")).prop("hidden", false).removeClass("labkit-error labkit-success");
  const buttons = $(form.root).find("[data-command]").prop("disabled", true);
  const payload = form.find<HTMLInputElement>(".lab-hx-load").value;
  answer.text("Waiting for a stable reading…");
  try {
    const { message } = await form.ask<SensorEvent>("command", { command, payload, topic: topicOf(form) });
    answer.text(message).addClass("labkit-success");
  } catch (error) {
    answer.text(messageOf(error)).addClass("labkit-error");
  }
  buttons.prop("disabled", false);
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
    for (const button of form.root.querySelectorAll<HTMLElement>("[data-command]")) {
      button.addEventListener("click", () => void run(form, button.dataset.command));
    }
    void follow(form);
  },
} satisfies EditorHooks<typeof spec.settings>;
