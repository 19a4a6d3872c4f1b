// Puts the Dashboard's size picker in place of a widget's width and height.
import type { EditorHooks } from "./form";

declare const RED: { nodes: { subflow(id: unknown): unknown } };

export const sizePicker: EditorHooks = {
  open(form) {
    const button = $('<button type="button" class="red-ui-button" id="node-input-size">') as JQuery & {
      elementSizer?(inputs: Record<string, string>): void;
    };
    // In a subflow the group is not known, and a size may be an environment variable.
    if (form.spec.group !== "dashboard" || !button.elementSizer || RED.nodes.subflow(form.node.z)) return;
    const rows = $(form.root).find('[data-setting="width"], [data-setting="height"]').prop("hidden", true);
    $('<div class="form-row" data-setting="size">')
      .append('<label for="node-input-size"><i class="fa fa-fw fa-object-group"></i> Size</label>')
      .append($('<div class="labkit-control">').append(button))
      .insertBefore(rows[0]);
    button.elementSizer({ width: "#node-input-width", height: "#node-input-height", group: "#node-input-group" });
  },
};
