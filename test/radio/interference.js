// What a real band adds to a station: neighbours in other modes, static, and the faults of a receiver.
const { gaussian, seededRandom } = require("../../dist/src/base/random");
const { RATE } = require("./band");

const TURN = 2 * Math.PI;

function render(seconds, sampleAt) {
  return Float32Array.from({ length: Math.round(seconds * RATE) }, (_, at) => sampleAt(at / RATE));
}

function carrier(seconds, frequencyHz) {
  return render(seconds, (time) => Math.sin(TURN * frequencyHz * time));
}

/** Random dots and dashes, with edges of 5 ms. */
function morse(seconds, frequencyHz, seed, wordsPerMinute = 20) {
  const random = seededRandom(seed);
  const dotSeconds = 1.2 / wordsPerMinute;
  const keyed = [];
  while (keyed.length * dotSeconds < seconds) {
    keyed.push(...(random() < 0.55 ? [1, 0] : [1, 1, 1, 0]));
    if (random() < 0.3) keyed.push(...Array(random() < 0.2 ? 6 : 2).fill(0));
  }
  let ramp = 0;
  return render(seconds, (time) => {
    ramp = Math.max(0, Math.min(1, ramp + (keyed[Math.floor(time / dotSeconds)] ? 1 : -1) / (0.005 * RATE)));
    return Math.sin((Math.PI * ramp) / 2) ** 2 * Math.sin(TURN * frequencyHz * time);
  });
}

/** Frequency-shift keying with continuous phase, on random tones from `lowestHz` up. */
function fsk(seconds, lowestHz, seed, { tones, spacingHz, baud }) {
  const random = seededRandom(seed);
  const symbols = Array.from({ length: Math.ceil(seconds * baud) }, () => Math.floor(tones * random()));
  let turns = 0;
  return render(seconds, (time) => {
    turns += (lowestHz + spacingHz * symbols[Math.floor(time * baud)]) / RATE;
    return Math.sin(TURN * turns);
  });
}

const rtty = (seconds, centreHz, seed) => fsk(seconds, centreHz - 85, seed, { tones: 2, spacingHz: 170, baud: 45.45 });
const ft8 = (seconds, lowestHz, seed) => fsk(seconds, lowestHz, seed, { tones: 8, spacingHz: 6.25, baud: 6.25 });

/** A signal that is on the air for `onSeconds`, then off for as long. */
function intermittent(samples, onSeconds) {
  return samples.map((sample, at) => (Math.floor(at / RATE / onSeconds) % 2 ? sample : 0));
}

/** Bursts of noise `overDb` above the audio, at random, about one in `everySeconds`. */
function withCrashes(audio, seed, { seconds, everySeconds, overDb }) {
  const random = seededRandom(seed);
  const level = Math.sqrt(audio.reduce((sum, sample) => sum + sample * sample, 0) / audio.length) * 10 ** (overDb / 20);
  let left = 0;
  return audio.map((sample) => {
    if (random() < 1 / (everySeconds * RATE)) left = seconds * RATE;
    return left-- > 0 ? sample + level * gaussian(random) : sample;
  });
}

/** A receiver's AGC: a peak detector that holds the output level. */
function throughAgc(audio, { attackSeconds = 0.002, decaySeconds }) {
  let envelope = Math.max(...audio.subarray(0, 400).map(Math.abs));
  return audio.map((sample) => {
    const excess = Math.abs(sample) - envelope;
    envelope += excess / (RATE * (excess > 0 ? attackSeconds : decaySeconds));
    return Math.max(-1, Math.min(1, (0.2 * sample) / envelope));
  });
}

/** The gain falls by `stepDb` and comes back in turn, each time within 50 ms. */
function withGainSteps(audio, { stepDb, everySeconds }) {
  let fallDb = 0;
  return audio.map((sample, at) => {
    const direction = Math.floor(at / RATE / everySeconds) % 2 ? 1 : -1;
    fallDb = Math.max(0, Math.min(stepDb, fallDb + (direction * stepDb) / (0.05 * RATE)));
    return sample * 10 ** (-fallDb / 20);
  });
}

/** Amplitude modulation by the mains, as from a poor power supply. */
function withHum(samples, humHz, depth) {
  return samples.map((sample, at) => sample * (1 + depth * Math.sin((TURN * humHz * at) / RATE)));
}

/** Overdrives a sound card: the audio is cut off at a share of its peak. */
function clipped(audio, share) {
  const limit = share * audio.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
  return audio.map((sample) => (0.9 * Math.max(-limit, Math.min(limit, sample))) / limit);
}

module.exports = { carrier, clipped, ft8, intermittent, morse, rtty, throughAgc, withCrashes, withGainSteps, withHum };
