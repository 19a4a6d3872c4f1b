import { codeOf, messageOf } from "../../src/base/errors";
import { formatNumber } from "../../src/base/format";
import { isoTime } from "../../src/base/time-zone";
import type { SeriesInfo } from "../../src/log/query";
import type { EditorHooks, Form } from "../../src/runtime/editor/form";
import type spec from "./spec";

type QueryForm = Form<typeof spec.settings>;

function entry(form: QueryForm, { topic, unit, firstTime, lastTime, lastValue }: SeriesInfo): JQuery {
  const button = $('<button type="button" class="red-ui-button red-ui-button-small">')
    .text(topic)
    .on("click", () => {
      const chosen = form.values().topics?.split(/\s*,\s*/) ?? [];
      form.set("topics", [...new Set([...chosen, topic])].join(", "));
    });
  const [first, last] = [firstTime, lastTime].map((timeMs) => isoTime(timeMs).slice(0, 10));
  const detail = `${formatNumber(lastValue, 5)} ${unit}`.trimEnd() + `, ${first} to ${last}`;
  return $("<li>").css({ marginTop: 6 }).append(button, $('<span class="labkit-unit">').text(detail));
}

async function listTopics(form: QueryForm): Promise<void> {
  const note = form.find(".lab-log-note");
  try {
    const series = await form.ask<SeriesInfo[]>("topics");
    $(form.find(".lab-log-topics")).append(series.map((each) => entry(form, each)));
    note.textContent = series.length > 0 ? "In the deployed log. Click a topic to add it:" : "The log is empty.";
  } catch (error) {
    const isNew = codeOf(error) === "LAB_NOT_DEPLOYED";
    note.textContent = isNew ? "Once this node is deployed, the log's topics are listed here." : messageOf(error);
  }
}

export default { open: (form) => void listTopics(form) } satisfies EditorHooks<typeof spec.settings>;
