import { formatBytes } from "../../src/base/format";
import { isBlank } from "../../src/base/values";
import { readMedia, Showcase } from "../../src/display/media/file";
import { prepareSound } from "../../src/display/media/sound";
import { defineWidget } from "../../src/runtime/dashboard/define";
import spec from "./spec";

export default defineWidget(spec, 0, (_node, changed) => {
  const showcase = new Showcase();
  return {
    answers: { frame: () => showcase.frame(), piece: (request) => showcase.piece(request) },
    async input(msg, { filename }, job) {
      if (msg.reset && isBlank(msg.payload)) {
        showcase.show(undefined);
        job.status("cleared", "idle");
        return changed();
      }
      // A message's file name describes its payload, so it counts whether or not blanks are taken from messages.
      const name = filename ?? (typeof msg.filename === "string" ? msg.filename : "");
      const media = await readMedia(msg.payload, name, (...args) => job.run(prepareSound, args));
      showcase.show(media);
      job.status(`${media.name}, ${formatBytes(media.file.length)}`);
      changed();
    },
  };
});
