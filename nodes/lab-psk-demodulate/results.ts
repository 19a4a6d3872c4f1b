import { shorten } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { pacer } from "../../src/base/pace";
import type { PskTuner, Reception } from "../../src/radio/psk/reception";
import type { Message } from "../../src/runtime/node/context";
import type { Job } from "../../src/runtime/node/job";

const LIVE_OUTPUT = 1;

function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals)) + 0;
}

export function describeFile({ transmissions }: Reception): string {
  if (transmissions.length !== 1) return counted(transmissions.length, "transmission");
  const [{ text, frequencyHz, snrDb }] = transmissions;
  return `${Math.round(frequencyHz)} Hz, ${Math.round(snrDb)} dB: ${shorten(text, 30).replace(/\s+/g, " ")}`;
}

export function describeTuner({ frequencyHz, stationsHz }: PskTuner): string {
  if (stationsHz.length > 1) return `reading ${stationsHz.length} stations`;
  if (stationsHz.length === 1) return `reading ${Math.round(stationsHz[0])} Hz`;
  return frequencyHz === undefined ? "searching the band" : `listening at ${Math.round(frequencyHz)} Hz`;
}

/** Sends characters and transmissions in the order in which they were heard. */
export async function sendReception(
  job: Pick<Job, "send" | "signal">,
  reception: Reception,
  extra: Message = {},
): Promise<void> {
  const { characters, frequenciesHz, transmissions } = reception;
  const pause = pacer(job.signal);
  // What described the audio does not describe the text, and a command must not reach the next node.
  const common = { ...extra, sampleRate: undefined, parts: undefined, command: undefined };
  let sent = 0;
  const sendCharacters = async (count: number): Promise<void> => {
    for (; sent < count; sent++) {
      const frequency = rounded(frequenciesHz[sent], 1);
      job.send({ ...common, payload: characters[sent], frequency, snr: undefined }, LIVE_OUTPUT);
      await pause();
    }
  };
  for (const transmission of transmissions) {
    await sendCharacters(transmission.afterCharacters);
    job.send({
      ...common,
      payload: transmission.text,
      bytes: transmission.bytes,
      frequency: rounded(transmission.frequencyHz, 1),
      snr: rounded(transmission.snrDb, 1),
      startTime: rounded(transmission.startSeconds, 2),
      duration: rounded(transmission.durationSeconds, 2),
    });
  }
  await sendCharacters(characters.length);
}
