import type { BandScope } from "./band";
import { Receiver, type ReceiverInput } from "./receiver";
import { DELAY } from "./station";
import { type TranscriptListener, Transcript } from "./transcript";
import { VaricodeReader } from "./varicode";

/** With the squelch off, prints whatever is on the set frequency for as long as no station is found there. */
export class OpenChannel {
  readonly transcript: Transcript;
  private readonly receiver: Receiver;
  private readonly reader = new VaricodeReader();

  constructor(source: ReceiverInput, frequencyHz: number, listener: TranscriptListener) {
    const position = source.history.end;
    const guess = {
      carrier: frequencyHz / source.sampleRateHz,
      position,
      ripple: 0,
      power: 0,
      noise: 0,
      rejection: {},
    };
    this.receiver = new Receiver(source, guess, position, source.keyings.slice(0, 1));
    this.transcript = new Transcript(source, listener);
  }

  advance(scope: BandScope): void {
    const { receiver, transcript } = this;
    while (receiver.next()) {
      const { frequencyHz, symbolPower, sampler, detector } = receiver;
      transcript.measure(sampler.position, frequencyHz, symbolPower, scope.noiseDensity(frequencyHz));
      const byte = this.reader.push((detector.bits >>> DELAY) & 1);
      if (byte !== undefined) transcript.add(byte, 0);
    }
  }
}
