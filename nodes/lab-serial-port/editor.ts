import { messageOf } from "../../src/base/errors";
import type { PortChoice } from "../../src/device/serial/list";
import type { EditorHooks, Form } from "../../src/runtime/editor/form";
import type spec from "./spec";

type PortForm = Form<typeof spec.settings>;

function entry(form: PortForm, { path, detail, usbId }: PortChoice): JQuery {
  const button = $('<button type="button" class="red-ui-button red-ui-button-small">')
    .css({ height: "auto", maxWidth: "100%", whiteSpace: "normal", textAlign: "left" })
    .text(path)
    .on("click", () => {
      form.set("path", path);
      form.set("usbId", usbId ?? "");
    });
  return $("<li>").css({ marginTop: 6 }).append(button, $('<span class="labkit-unit">').text(detail));
}

/** The list only fills in the path, which can always be typed. */
async function search(form: PortForm): Promise<void> {
  const note = form.find(".lab-serial-note");
  const list = $(form.find(".lab-serial-ports"));
  note.textContent = "Searching…";
  try {
    const ports = await form.ask<PortChoice[]>("list");
    list.empty().append(ports.map((port) => entry(form, port)));
    note.textContent = ports.length > 0 ? "Ports on Node-RED's machine:" : "No port was found. Type its path above.";
  } catch (error) {
    list.empty();
    note.textContent = `${messageOf(error)} Type the port's path above.`;
  }
}

export default {
  open(form) {
    form.watch(({ simulate }) => {
      form.find(".lab-serial-simulated").hidden = !simulate;
      form.find(".lab-serial-picker").hidden = simulate;
    });
    // A path that is typed means another adapter than the one that was clicked.
    $(form.find('[data-setting="path"]')).on("input", () => form.set("usbId", ""));
    form.find(".lab-serial-search").addEventListener("click", () => void search(form));
    void search(form);
  },
} satisfies EditorHooks<typeof spec.settings>;
