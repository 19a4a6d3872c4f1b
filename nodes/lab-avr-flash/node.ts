import { formatBytes } from "../../src/base/format";
import { type FlashResult, runFlash } from "../../src/device/avr/flash";
import { planFlash } from "../../src/device/avr/flash-task";
import { formatHex, parseHex } from "../../src/device/avr/hex";
import type { FlashProgress } from "../../src/device/avr/memories";
import { defineStatefulNode } from "../../src/runtime/node/define";
import serialPort from "../lab-serial-port/node";
import spec from "./spec";

/** An image up to this size is turned from or into HEX in a few milliseconds. */
const INLINE_BYTES = 8192;
const HEX_CHARACTERS_PER_BYTE = 3;

function summarize({ operation, part, signature, locked, bytes = 0, skipped }: FlashResult): string {
  if (locked) return "the chip is locked";
  if (operation === "identify") return part ?? `unknown chip ${signature}`;
  if (operation === "erase") return `${part}: erased`;
  if (operation === "read-fuses") return `${part}: fuses read`;
  const left = skipped?.length ? `; ${skipped.join(", ")} not written` : "";
  return `${part}: ${formatBytes(bytes)} ${operation.startsWith("read") ? "read" : "verified"}${left}`;
}

export default defineStatefulNode(spec, (node) => ({
  cancelCommands: ["cancel"],
  async input(msg, settings, job) {
    const task = await planFlash(settings, msg.payload, (text, memory) =>
      job.run(parseHex, [text, memory], { inline: text.length < HEX_CHARACTERS_PER_BYTE * INLINE_BYTES }),
    );
    const link = node.service(serialPort, settings.port);
    const { signal } = job;
    const onProgress: FlashProgress = (stage, fraction) =>
      job.status(fraction ? `${stage}, ${Math.floor(100 * fraction)}%` : stage, "busy");
    job.status("waiting for the port", "waiting");
    const { data, ...result } = await link.borrow((path) => runFlash(task, path, { signal, onProgress }), signal);
    const hex = data && (await job.run(formatHex, [data], { inline: data.length < INLINE_BYTES }));
    job.status(summarize(result), result.part && !result.skipped?.length ? "ok" : "warning");
    return data ? { payload: hex, data, avr: result } : { payload: result };
  },
}));
