import { readText } from "../../src/base/text";
import { isRecord } from "../../src/base/values";
import { parseStation, wsprMessages, type WsprStation } from "../../src/radio/wspr/message";
import { WSPR_SECONDS, wsprHeader, wsprSymbols, wsprWav } from "../../src/radio/wspr/signal";
import { SlotPlanner } from "../../src/radio/wspr/slots";
import { MessageTurns } from "../../src/radio/wspr/sequence";
import { defineStatefulNode, type Handler } from "../../src/runtime/node/define";
import spec from "./spec";

/** Parts that the settings leave blank come from the payload. Once a call is set, a payload may be a mere trigger. */
function stationOf(payload: unknown, { call, locator, power }: WsprStation): WsprStation {
  const isText = !call || (!power && typeof payload === "string");
  let sent: WsprStation = {};
  if (isRecord(payload)) sent = payload;
  else if (isText) sent = parseStation(readText(payload, 'a message such as "K1ABC FN42 37"'));
  return { call: call ?? sent.call, locator: locator ?? sent.locator, power: power ?? sent.power };
}

export default defineStatefulNode(spec, (node) => {
  const planner = new SlotPlanner();
  const turns = new MessageTurns();
  let newest: unknown;
  let replaced: AbortController | undefined;
  // A newer message takes the place of the held one. The node's queue would show it only after the wait.
  node.raw.on("input", (msg) => {
    newest = msg;
    replaced?.abort();
  });

  const input: Handler<typeof spec.settings> = async (msg, settings, job) => {
    const { output, frequency, randomOffset, sampleRate, level, hold, share } = settings;
    const messages = wsprMessages(stationOf(msg.payload, settings));
    if (hold && msg !== newest) return;
    replaced = new AbortController();
    const message = turns.due(messages);
    const symbols = wsprSymbols(message);
    const frequencyHz = frequency + Math.round(randomOffset * (2 * Math.random() - 1));
    const audio = { frequencyHz, sampleRateHz: sampleRate, amplitude: 10 ** (level / 20) };
    const result =
      output === "wav"
        ? { payload: await job.run(wsprWav, [symbols, audio]), sampleRate, audioFrequency: frequencyHz }
        : { payload: output === "symbols" ? [...symbols] : wsprHeader(messages), sampleRate: undefined };

    if (hold) {
      const reached = await planner.wait(share / 100, AbortSignal.any([job.signal, replaced.signal]), (startMs) =>
        job.status(`${message.text} at ${new Date(startMs).toISOString().slice(11, 19)} UTC`, "waiting"),
      );
      if (!reached) return void node.statusLine.set(undefined);
    }
    turns.sent(message);
    job.status(message.text);
    return { ...result, symbols, message: message.text, messageType: message.type, duration: WSPR_SECONDS };
  };
  return { input, cancelCommands: ["cancel"] };
});
