import { writeWav } from "../../audio/formats/wav-writer";
import { overLimit } from "../../base/errors";
import { counted, formatNumber } from "../../base/format";
import { requireMemory } from "../../base/memory";
import { checkCarrier, keyingOf, type ModeOptions, STANDARD_BAUD, STEP_REGISTER_MASK } from "./modes";
import { VARICODE } from "./varicode";

/** Two hours at 8 kHz, or twenty minutes at 48 kHz. */
const MAX_SAMPLES = 60_000_000;
/** The preamble and postamble of BPSK31. Faster modes fill the same second. */
const IDLE_SYMBOLS = 32;
/** With only 32, the last character stays behind in fldigi's Viterbi decoder. */
const QPSK_FLUSH_SYMBOLS = 64;

export interface PskFraming extends ModeOptions {
  /** Symbols of phase reversals before the text. */
  preamble?: number;
  /** Symbols after the text: steady carrier in BPSK, reversals in QPSK. */
  postamble?: number;
}

export interface PskAudioOptions extends PskFraming {
  /** 1000 by default. */
  frequencyHz?: number;
  /** 8000 by default. */
  sampleRateHz?: number;
  /** The peak, from 0 to 1; 0.8 by default. */
  amplitude?: number;
  /** False switches the phase abruptly, which splatters. */
  shaped?: boolean;
}

/** The bits of a whole transmission, one a symbol. Text is sent as UTF-8. */
export function pskBits(text: string | Uint8Array, framing: PskFraming = {}): Uint8Array {
  const { phases, baud } = keyingOf(framing);
  const idle = Math.round(IDLE_SYMBOLS * Math.max(1, baud / STANDARD_BAUD));
  const { preamble = idle, postamble = phases === 4 ? Math.max(idle, QPSK_FLUSH_SYMBOLS) : idle } = framing;
  const bytes = typeof text === "string" ? Buffer.from(text) : text;
  const textBits = bytes.reduce((sum, byte) => sum + VARICODE[byte].length + 2, 0);
  const bits = new Uint8Array(preamble + textBits + postamble);
  let at = preamble;
  for (const byte of bytes) {
    for (const bit of VARICODE[byte]) bits[at++] = bit === "1" ? 1 : 0;
    at += 2;
  }
  return bits.fill(phases === 2 ? 1 : 0, at);
}

/** The carrier's phase after each bit, in quarter turns from where it starts. */
export function pskPhases(bits: Uint8Array, options: ModeOptions = {}): Uint8Array {
  const { steps } = keyingOf(options);
  let register = 0;
  let phase = 0;
  return bits.map((bit) => {
    register = ((register << 1) | bit) & STEP_REGISTER_MASK;
    return (phase = (phase + steps[register]) & 3);
  });
}

/**
 * Bits as audio. It rises for one symbol before the first bit and falls for one after the last, so it has no click.
 * Time is never rounded to samples, so a symbol need not hold a whole number of them.
 */
export function pskSamples(bits: Uint8Array, options: PskAudioOptions = {}): Float32Array {
  const { frequencyHz = 1000, sampleRateHz = 8000, amplitude = 0.8, shaped = true } = options;
  const { baud } = keyingOf(options);
  checkCarrier(frequencyHz, baud, sampleRateHz);
  const length = Math.ceil(((bits.length + 2) * sampleRateHz) / baud);
  if (length > MAX_SAMPLES) {
    throw overLimit(
      `The transmission would last ${formatNumber(length / sampleRateHz / 60, 3)} minutes, past the limit of ` +
        `${counted(MAX_SAMPLES, "sample")}. Send less text at a time, or lower the sample rate.`,
    );
  }
  // Four bytes a sample here, and two in the WAV.
  requireMemory(6 * length, "The transmission's sound", "Send less text at a time, or lower the sample rate.");
  const phases = pskPhases(bits, options);
  const carrier = (symbol: number, angle: number): number => {
    if (symbol < -1 || symbol >= phases.length) return 0;
    return Math.cos(angle + (symbol < 0 ? 0 : (phases[symbol] * Math.PI) / 2));
  };
  const samples = new Float32Array(length);
  for (let at = 0; at < length; at++) {
    const position = (at * baud) / sampleRateHz - 1;
    const symbol = Math.floor(position);
    const angle = 2 * Math.PI * (((at * frequencyHz) / sampleRateHz) % 1);
    const share = shaped ? 0.5 - 0.5 * Math.cos(Math.PI * (position - symbol)) : Math.round(position - symbol);
    samples[at] = amplitude * ((1 - share) * carrier(symbol - 1, angle) + share * carrier(symbol, angle));
  }
  return samples;
}

/** Text as PSK in a 16-bit WAV file. */
export function pskWav(
  text: string | Uint8Array,
  options: PskAudioOptions = {},
): { wav: Buffer; durationSeconds: number } {
  const { sampleRateHz = 8000 } = options;
  const samples = pskSamples(pskBits(text, options), options);
  return { wav: writeWav(samples, sampleRateHz), durationSeconds: samples.length / sampleRateHz };
}
