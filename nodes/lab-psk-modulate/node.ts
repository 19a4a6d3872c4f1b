import { counted, formatNumber } from "../../src/base/format";
import { keyingOf } from "../../src/radio/psk/modes";
import { pskBits, pskPhases, pskWav } from "../../src/radio/psk/modulator";
import { bytesToSend } from "../../src/radio/psk/payload";
import { defineNode } from "../../src/runtime/node/define";
import spec from "./spec";

const INLINE_SAMPLES = 60_000;

export default defineNode(spec, async (msg, settings, job) => {
  const { output, frequency, sampleRate, level } = settings;
  const bytes = bytesToSend(msg.payload, settings.binary);
  const bits = pskBits(bytes, settings);
  const { baud } = keyingOf(settings);
  const show = (seconds: number): void => job.status(`${counted(bytes.length, "byte")}, ${formatNumber(seconds, 3)} s`);

  if (output !== "wav") {
    const payload = output === "bits" ? Array.from(bits) : Array.from(pskPhases(bits, settings), (turn) => 90 * turn);
    show(bits.length / baud);
    return { payload, duration: bits.length / baud, symbolRate: baud, sampleRate: undefined };
  }
  const options = { ...settings, frequencyHz: frequency, sampleRateHz: sampleRate, amplitude: 10 ** (level / 20) };
  const inline = (bits.length * sampleRate) / baud < INLINE_SAMPLES;
  const { wav, durationSeconds } = await job.run(pskWav, [bytes, options], { inline });
  show(durationSeconds);
  return { payload: wav, duration: durationSeconds, symbolRate: baud, sampleRate };
});
