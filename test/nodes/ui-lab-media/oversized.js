const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { dashboard } = require("../../support/dashboard");

const onPage = (settings) => ({ settings: { group: "bench", ...settings }, others: dashboard() });
const silence = (length, rateHz) => () => ({ payload: writeWav(new Float32Array(length), rateHz, "u8") });

module.exports = [
  { name: "a WAV that has to be raised from 100 Hz to be played", ...onPage(), msg: silence(370_000, 100) },
];
