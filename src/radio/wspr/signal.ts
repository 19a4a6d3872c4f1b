// A WSPR message as channel symbols, audio or C source.
import { writeWav } from "../../audio/formats/wav-writer";
import { requireMemory } from "../../base/memory";
import { checkCarrier, parity } from "../psk/modes";
import type { WsprMessage } from "./message";

const SYMBOL_COUNT = 162;
const SYMBOL_SECONDS = 8192 / 12000;
const TONE_SPACING_HZ = 1 / SYMBOL_SECONDS;
export const WSPR_SECONDS = SYMBOL_COUNT * SYMBOL_SECONDS;

/** The level rises and falls over this time, or the ends would click. */
const RAMP_SECONDS = 0.01;
const POLYNOMIALS = [0xf2d05351, 0xe4613c47];
const SYNC =
  "110000001000111000100101111000000010010100000010110011010001101000011010101010010" +
  "010110001101010001000001001001110110011010001110000010100110000000110101100011000";

function binary(value: number, digits: number): string {
  return value.toString(2).padStart(digits, "0");
}

/** Where each coded bit goes: the bytes in bit-reversed order, less those past the end. */
const INTERLEAVED = Array.from({ length: 256 }, (_, byte) =>
  parseInt(Array.from(binary(byte, 8)).reverse().join(""), 2),
).filter((place) => place < SYMBOL_COUNT);

/** The 162 tones, each from 0 to 3. */
export function wsprSymbols({ head, tail }: WsprMessage): number[] {
  const symbols = Array.from(SYNC, Number);
  const bits = (binary(head, 28) + binary(tail, 22)).padEnd(SYMBOL_COUNT / 2, "0");
  let register = 0;
  let coded = 0;
  for (const bit of bits) {
    register = (register << 1) | Number(bit);
    for (const polynomial of POLYNOMIALS) symbols[INTERLEAVED[coded++]] += 2 * parity(register & polynomial);
  }
  return symbols;
}

export interface WsprAudioOptions {
  /** The middle of the four tones; 1500 by default. */
  frequencyHz?: number;
  /** 12000 by default, which is what decoders read. */
  sampleRateHz?: number;
  /** The peak, from 0 to 1; 0.8 by default. */
  amplitude?: number;
}

/** The tones, continuous in phase, as a 16-bit WAV file that starts with the first of them. */
export function wsprWav(symbols: readonly number[], options: WsprAudioOptions = {}): Buffer {
  const { frequencyHz = 1500, sampleRateHz = 12000, amplitude = 0.8 } = options;
  checkCarrier(frequencyHz, 2 * TONE_SPACING_HZ, sampleRateHz);
  const length = Math.round(symbols.length * SYMBOL_SECONDS * sampleRateHz);
  // Four bytes a sample here, and two in the WAV.
  requireMemory(6 * length, "The transmission's sound", "Lower the sample rate.");
  const samples = new Float32Array(length);
  const rampSamples = RAMP_SECONDS * sampleRateHz;
  let turns = 0;
  for (let at = 0; at < samples.length; at++) {
    const fromEdge = Math.min(at, samples.length - 1 - at) / rampSamples;
    const envelope = fromEdge < 1 ? 0.5 - 0.5 * Math.cos(Math.PI * fromEdge) : 1;
    samples[at] = amplitude * envelope * Math.sin(2 * Math.PI * turns);
    const tone = symbols[Math.floor(at / (SYMBOL_SECONDS * sampleRateHz))];
    turns += (frequencyHz + (tone - 1.5) * TONE_SPACING_HZ) / sampleRateHz;
    turns -= Math.floor(turns);
  }
  return writeWav(samples, sampleRateHz);
}

/** A C header with an array of tones for each message, for a beacon that steps its own oscillator. */
export function wsprHeader(messages: readonly WsprMessage[]): string {
  const arrays = messages.map((message, index) => {
    const rows = wsprSymbols(message)
      .join(", ")
      .replace(/(?:\d, ){26}\d,/g, "$&\n ");
    const name = index === 0 ? "wspr_symbols" : "wspr_symbols_2";
    return `/* ${message.text} */\nstatic const uint8_t ${name}[WSPR_SYMBOL_COUNT] = {\n  ${rows}\n};\n`;
  });
  return [
    "/* WSPR tones. Start one second after an even UTC minute, and hold each symbol for 8192/12000 s",
    " * at the centre frequency + (symbol - 1.5) * 12000/8192 Hz. Where there are two messages, send them in turn. */",
    "#pragma once",
    "#include <stdint.h>",
    "",
    `#define WSPR_SYMBOL_COUNT ${SYMBOL_COUNT}`,
    `#define WSPR_MESSAGE_COUNT ${messages.length}`,
    "",
    ...arrays,
  ].join("\n");
}
