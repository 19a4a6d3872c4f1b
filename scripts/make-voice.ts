// Makes the built-in voice with espeak-ng, and the headers that the player firmware comes with. The results are
// committed, so run it only to change them: npm run build && npx tsx scripts/make-voice.ts
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import type * as Encoder from "../src/audio/encode/clips";
import { CARDINAL_WORDS } from "../src/audio/speech/cardinal-words";
import { NUMBER_WORDS } from "../src/audio/speech/number-words";
import type * as Voice from "../src/audio/speech/voice";
import { writeWav } from "../src/audio/formats/wav-writer";
import { write } from "./build/files";

// These two come from the build, because they need its compiled kernel.
const load = createRequire(__filename);
const { encodeAudio } = load("../dist/src/audio/encode/clips") as typeof Encoder;
const { VOICE_HEADER, WORD_SHAPING } = load("../dist/src/audio/speech/voice") as typeof Voice;

const WORDS_A_MINUTE = 185;
const CHIME_RATE_HZ = 8000;

function speak(word: string): Buffer {
  return execFileSync("espeak-ng", ["-v", "en-us", "-s", String(WORDS_A_MINUTE), "--stdout", word]);
}

/** Two notes that die away, a third apart. */
function chime(): Buffer {
  const note = (hz: number, seconds: number): number =>
    seconds < 0 ? 0 : 0.5 * Math.exp(-9 * seconds) * Math.sin(2 * Math.PI * hz * seconds);
  const samples = new Float32Array(0.6 * CHIME_RATE_HZ).map(
    (_, at) => note(784, at / CHIME_RATE_HZ) + note(622, at / CHIME_RATE_HZ - 0.2),
  );
  return writeWav(samples, CHIME_RATE_HZ);
}

async function main(): Promise<void> {
  const spoken = [...NUMBER_WORDS, ...CARDINAL_WORDS].map((name) => ({ name, audio: speak(name) }));
  const stored = await encodeAudio(spoken, { ...WORD_SHAPING, format: "wav", sampleRateHz: 16_000, bits: 8 });
  const words = spoken.map(({ name }, at) => ({ name, audio: (stored.output as Buffer[])[at] }));
  for (const { name, audio } of words) write(`src/audio/speech/words/${name}.wav`, audio);

  const voice = await encodeAudio(words.slice(0, NUMBER_WORDS.length), VOICE_HEADER);
  write("firmware/audio-player/clips.h", voice.output as Buffer);
  const music = await encodeAudio([{ name: "chime", audio: chime() }], {
    ...{ format: "c-header", sampleRateHz: CHIME_RATE_HZ, bits: 4 },
    ...{ normalize: true, fadeMs: 5 },
  });
  write("firmware/audio-player-dac/clips.h", music.output as Buffer);
}

void main();
