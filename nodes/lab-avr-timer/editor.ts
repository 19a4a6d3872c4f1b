import { messageOf } from "../../src/base/errors";
import { isBlank } from "../../src/base/values";
import { planTimer, summarizeTimer } from "../../src/device/avr/timer";
import type { EditorHooks, Form } from "../../src/runtime/editor/form";
import { sourceOf } from "../../src/runtime/settings/sources";
import { readSettings } from "../../src/runtime/settings/spec";
import spec from "./spec";

type Settings = typeof spec.settings;

function preview(form: Form<Settings>): Record<"result" | "division" | "problem" | "code", string | undefined> {
  const typed = form.typed();
  const unknown = Object.entries(spec.settings).find(([name]) => sourceOf(typed, name));
  if (unknown) {
    const division = `No preview: "${unknown[1].label}" is known only when the flow runs.`;
    return { result: undefined, division, problem: undefined, code: undefined };
  }
  try {
    // Read strictly: the result for a default must not pass for that of a mistyped value.
    const plan = planTimer(readSettings(spec, typed));
    const division = `${plan.timer}: prescaler ${plan.prescaler}, TOP ${plan.top}, software divider ${plan.divider}`;
    return { result: summarizeTimer(plan), division, problem: plan.warning, code: plan.code };
  } catch (error) {
    return { result: undefined, division: undefined, problem: messageOf(error), code: undefined };
  }
}

const hooks: EditorHooks<Settings> = {
  open(form) {
    form.watch(() => {
      for (const [name, text] of Object.entries(preview(form))) {
        const element = form.find(`[data-preview="${name}"]`);
        element.textContent = text ?? "";
        element.hidden = isBlank(text);
      }
    });
  },
};

export default hooks;
