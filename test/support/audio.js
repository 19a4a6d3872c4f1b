// Recordings for the tests of the audio nodes.
const fs = require("node:fs");
const path = require("node:path");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { sine } = require("./signals");

const FIXTURES = path.join(__dirname, "..", "audio", "fixtures");

/** Each `tone.*`, and each file of `wav-variants/`, holds 4,001 samples of 440 Hz at 8 kHz and amplitude 0.5. */
function audioFixture(name) {
  return fs.readFileSync(path.join(FIXTURES, name));
}

function toneWav(frequencyHz, sampleRateHz, seconds, amplitude = 0.5, depth = "s16") {
  return writeWav(sine(frequencyHz, sampleRateHz, Math.round(seconds * sampleRateHz), amplitude), sampleRateHz, depth);
}

/** Samples at 8 kHz: tones of these lengths in seconds, with half a second of silence around each. */
function takeOf(lengths) {
  const pause = Array(4000).fill(0);
  return [...pause, ...lengths.flatMap((seconds) => [...sine(1000, 8000, 8000 * seconds, 0.5), ...pause])];
}

/** A WAV file with markers `{at, length, label, loop}`, in samples, and INFO tags. A sampler's `loop` is `[start, end]`. */
function withMarkers(wav, markers, tags = {}) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const chunk = (name, ...parts) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from(name), words(body.length), body, Buffer.alloc(body.length % 2)]);
  };
  const points = markers.flatMap(({ at }, id) => [words(id + 1, at), "data", words(0, 0, at)]);
  const notes = markers.flatMap(({ length, label }, id) => [
    length ? chunk("ltxt", words(id + 1, length), "rgn ", words(0, 0)) : "",
    label ? chunk("labl", words(id + 1), label, "\0") : "",
  ]);
  const info = Object.entries(tags).map(([name, text]) => chunk(name, text, "\0"));
  const added = [chunk("cue ", words(markers.length), ...points), chunk("LIST", "adtl", ...notes)];
  const loops = markers.flatMap(({ loop }, id) => (loop ? [words(id + 1, 0, ...loop, 0, 0)] : []));
  if (loops.length > 0) added.push(chunk("smpl", Buffer.alloc(28), words(loops.length, 0), ...loops));
  return chunk("RIFF", wav.subarray(8), ...added, chunk("LIST", "INFO", ...info));
}

/** The middle half of a signal, which its ends do not reach through a filter. */
function middle(samples) {
  return samples.slice(samples.length >> 2, samples.length - (samples.length >> 2));
}

function decibels(ratio) {
  return 20 * Math.log10(ratio);
}

/** The values of each array of sound in a C header, by its identifier. */
function headerArrays(header) {
  const arrays = header.matchAll(/ (\w+)\[\][ \w]* = \{([^}]*)\}/g);
  return Object.fromEntries(Array.from(arrays, ([, name, values]) => [name, values.split(",").map(Number)]));
}

module.exports = { FIXTURES, audioFixture, decibels, headerArrays, middle, takeOf, toneWav, withMarkers };
