import { messageOf } from "../../src/base/errors";
import type { EditorHooks } from "../../src/runtime/editor/form";
import spec from "./spec";

export default {
  open(form) {
    const test = form.find<HTMLButtonElement>("[data-action=test]");
    const trust = form.find<HTMLButtonElement>("[data-action=trust]");
    const panel = form.find("[role=status]");
    const show = (text: string, look = ""): void => {
      Object.assign(panel, { hidden: false, textContent: text, className: `labkit-panel ${look}` });
    };

    const run = async (): Promise<void> => {
      const credentials = Object.keys(spec.credentials ?? {}).map((name) => [name, form.input(name).value] as const);
      test.disabled = trust.hidden = true;
      show("Connecting…");
      try {
        const request = { settings: form.typed(), credentials: Object.fromEntries(credentials) };
        show(await form.ask<string>("test", request), "labkit-success");
      } catch (error) {
        show(messageOf(error), "labkit-error");
        trust.value = (error as { fingerprint?: string }).fingerprint ?? "";
        trust.hidden = !trust.value;
      }
      test.disabled = false;
    };

    test.onclick = run;
    trust.onclick = () => {
      form.set("fingerprint", trust.value);
      return run();
    };
  },
} satisfies EditorHooks;
