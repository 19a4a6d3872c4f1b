import { shorten } from "../../src/base/errors";
import { counted } from "../../src/base/format";
import { pacer } from "../../src/base/pace";
import type { LiveText } from "../../src/radio/psk/live-text";
import type { PskTuner, Reception } from "../../src/radio/psk/reception";
import type { Transmission } from "../../src/radio/psk/transcript";
import type { Message } from "../../src/runtime/node/context";
import type { Job } from "../../src/runtime/node/job";

const LIVE_OUTPUT = 1;
/** What described the audio does not describe the text, and a command must not reach the next node. */
const DROPPED = { sampleRate: undefined, parts: undefined, command: undefined, snr: undefined };

function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals)) + 0;
}

export function describeOtherMode({ otherMode }: Reception): string | undefined {
  if (!otherMode) return undefined;
  const { mode, reverse, frequencyHz } = otherMode;
  return `${reverse ? "reversed " : ""}${mode} at ${Math.round(frequencyHz)} Hz is not the set mode`;
}

export function describeFile(reception: Reception): string {
  const { transmissions } = reception;
  if (transmissions.length === 0) return describeOtherMode(reception) ?? counted(0, "transmission");
  if (transmissions.length > 1) return counted(transmissions.length, "transmission");
  const [{ text, frequencyHz, snrDb }] = transmissions;
  return `${Math.round(frequencyHz)} Hz, ${Math.round(snrDb)} dB: ${shorten(text, 30).replace(/\s+/g, " ")}`;
}

export function describeTuner({ frequencyHz, stationsHz }: PskTuner): string {
  if (stationsHz.length > 1) return `reading ${stationsHz.length} stations`;
  if (stationsHz.length === 1) return `reading ${Math.round(stationsHz[0])} Hz`;
  return frequencyHz === undefined ? "searching the band" : `listening at ${Math.round(frequencyHz)} Hz`;
}

function propertiesOf(transmission: Transmission): Message {
  const { text, bytes, mode, reverse, call } = transmission;
  return {
    payload: text,
    bytes,
    mode,
    ...(reverse !== undefined && { reverse }),
    call,
    confidence: rounded(transmission.confidence, 2),
    frequency: rounded(transmission.frequencyHz, 1),
    snr: rounded(transmission.snrDb, 1),
    startTime: rounded(transmission.startSeconds, 2),
    duration: rounded(transmission.durationSeconds, 2),
  };
}

/**
 * Sends characters and transmissions in the order in which they were heard.
 * @param transcripts takes the characters instead. Each transcript that has changed is then sent once, at the end.
 */
export async function sendReception(
  job: Pick<Job, "send" | "signal">,
  reception: Reception,
  transcripts: LiveText | undefined,
  extra: Message = {},
): Promise<void> {
  const { characters, frequenciesHz, modes, transmissions } = reception;
  const pause = pacer(job.signal);
  const sendLive = (payload: string, frequencyHz: number, mode: string | undefined): void =>
    job.send({ ...extra, ...DROPPED, payload, frequency: rounded(frequencyHz, 1), mode }, LIVE_OUTPUT);
  let sent = 0;
  const sendCharacters = async (count: number): Promise<void> => {
    for (; sent < count; sent++) {
      if (transcripts) transcripts.add(characters[sent], frequenciesHz[sent], modes[sent]);
      else sendLive(characters[sent], frequenciesHz[sent], modes[sent]);
      await pause();
    }
  };
  for (const transmission of transmissions) {
    await sendCharacters(transmission.afterCharacters);
    transcripts?.endTransmission(transmission.frequencyHz);
    job.send({ ...extra, ...DROPPED, ...propertiesOf(transmission) });
  }
  await sendCharacters(characters.length);
  for (const { text, frequencyHz, mode } of transcripts?.takeChanged() ?? []) sendLive(text, frequencyHz, mode);
}
