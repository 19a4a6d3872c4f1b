// Recordings for the tests of the audio nodes.
const fs = require("node:fs");
const path = require("node:path");
const { writeWav } = require("../../dist/src/audio/formats/wav-writer");
const { sine } = require("./signals");

const FIXTURES = path.join(__dirname, "..", "audio", "fixtures");

/** `tone.mp3`, and each file of `wav-variants/`, holds 4,001 samples of 440 Hz at 8 kHz and amplitude 0.5. */
function audioFixture(name) {
  return fs.readFileSync(path.join(FIXTURES, name));
}

function toneWav(frequencyHz, sampleRateHz, seconds, amplitude = 0.5, depth = "s16") {
  return writeWav(sine(frequencyHz, sampleRateHz, Math.round(seconds * sampleRateHz), amplitude), sampleRateHz, depth);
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

module.exports = { FIXTURES, audioFixture, decibels, headerArrays, middle, toneWav };
