// A simulated band: white noise, and stations at a stated SNR in 2500 Hz.
const { readMono } = require("../../dist/src/audio/formats/reader");
const { PskDemodulator } = require("../../dist/src/radio/psk/demodulator");
const { pskBits, pskSamples } = require("../../dist/src/radio/psk/modulator");
const { randomLetters } = require("../peers/support/psk-texts");
const { noise, rms } = require("../support/signals");

const RATE = 8000;
const NOISE_RMS = 0.004;

function transmit(text, options = {}) {
  return pskSamples(pskBits(text, options), options);
}

/** Each station has `text` and the modulator's options, or ready `samples`; `snrDb`; and its start `at`, in seconds. */
function band(seconds, stations = [], seed = 1) {
  const audio = new Float32Array(noise(Math.round(seconds * RATE), seed).map((sample) => NOISE_RMS * sample));
  for (const { text, samples: ready, snrDb = 10, at = 1, ...options } of stations) {
    const samples = ready ?? transmit(text, options);
    const gain = (NOISE_RMS * Math.sqrt((2500 / (RATE / 2)) * 10 ** (snrDb / 10))) / rms(samples);
    const start = Math.round(at * RATE);
    const end = Math.min(samples.length, audio.length - start);
    for (let i = 0; i < end; i++) audio[start + i] += gain * samples[i];
  }
  return audio;
}

/** Twenty stations of every mode that "auto" is meant for, over 26 dB, each sending for about `seconds`. */
function mixedStations(seconds) {
  const modes = ["BPSK31", "QPSK31", "BPSK63", "BPSK31", "QPSK31", "BPSK31", "BPSK125"];
  let edgeHz = 250;
  return Array.from({ length: 20 }, (_, index) => {
    const mode = modes[index % modes.length];
    const speed = Math.round(Number(mode.slice(4)) / 31.25);
    const widthHz = 25 + 75 * speed;
    edgeHz += widthHz;
    return {
      text: randomLetters(3 * speed * seconds, index),
      mode,
      reverse: index % modes.length === 4,
      frequencyHz: edgeHz - widthHz / 2,
      snrDb: -6 + ((index * 11) % 27) + 3 * Math.log2(speed),
      at: 1 + ((index * 1.37) % 5),
    };
  });
}

/** The transmissions in some audio. */
function receive(samples, options = {}, sampleRateHz = RATE) {
  const transmissions = [];
  const listener = { character: () => undefined, transmission: (heard) => transmissions.push(heard) };
  const demodulator = new PskDemodulator(sampleRateHz, options, listener);
  demodulator.process(samples);
  demodulator.finish();
  return transmissions;
}

/** All the text in a WAV or MP3 file. */
async function textIn(file, options) {
  const { samples, sampleRateHz } = await readMono(file);
  return textsOf(receive(samples, options, sampleRateHz)).join("");
}

function textsOf(transmissions) {
  return transmissions.map(({ text }) => text);
}

function rawPcm(samples) {
  return Buffer.from(Int16Array.from(samples, (sample) => Math.round(32767 * sample)).buffer);
}

module.exports = { RATE, band, mixedStations, rawPcm, receive, textIn, textsOf, transmit };
