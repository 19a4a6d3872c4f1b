import { counted, formatNumber } from "../../src/base/format";
import { keyingOf } from "../../src/radio/psk/modes";
import { pskBits, pskPhases, pskWav } from "../../src/radio/psk/modulator";
import { bytesToSend } from "../../src/radio/psk/payload";
import { defineStatefulNode, type Handler } from "../../src/runtime/node/define";
import { parseSetting } from "../../src/runtime/settings/spec";
import spec from "./spec";

const INLINE_SAMPLES = 60_000;

export default defineStatefulNode(spec, () => {
  /** From a message with a frequency and no payload, such as a click on the waterfall. */
  let tunedHz: number | undefined;

  const input: Handler<typeof spec.settings> = async (msg, settings, job) => {
    if (msg.payload === undefined && msg.frequency !== undefined) {
      const frequencyHz = parseSetting(spec.settings.frequency, msg.frequency, "msg.frequency") as number;
      tunedHz = msg.frequency === null ? undefined : frequencyHz;
      return job.status(tunedHz === undefined ? "back on its own frequency" : `tuned to ${formatNumber(tunedHz)} Hz`);
    }
    const { output } = settings;
    const bytes = bytesToSend(msg.payload, settings.binary);
    const bits = pskBits(bytes, settings);
    const { baud } = keyingOf(settings);
    const size = (seconds: number): string => `${counted(bytes.length, "byte")}, ${formatNumber(seconds, 3)} s`;

    if (output !== "wav") {
      const payload = output === "bits" ? Array.from(bits) : Array.from(pskPhases(bits, settings), (turn) => 90 * turn);
      job.status(size(bits.length / baud));
      return { payload, duration: bits.length / baud, symbolRate: baud, sampleRate: undefined };
    }
    const { sampleRate, level } = settings;
    const frequencyHz = tunedHz === undefined || job.given.includes("frequency") ? settings.frequency : tunedHz;
    const options = { ...settings, frequencyHz, sampleRateHz: sampleRate, amplitude: 10 ** (level / 20) };
    const inline = (bits.length * sampleRate) / baud < INLINE_SAMPLES;
    const { wav, durationSeconds } = await job.run(pskWav, [bytes, options], { inline });
    job.status(`${size(durationSeconds)} at ${formatNumber(frequencyHz)} Hz`);
    return { payload: wav, duration: durationSeconds, symbolRate: baud, sampleRate };
  };
  return { input };
});
