const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { dashboard } = require("../../support/dashboard");

const onPage = (settings) => ({ settings: { group: "bench", ...settings }, others: dashboard() });
const silence = (length, rateHz) => () => ({ payload: writeWav(new Float32Array(length), rateHz, "u8") });

module.exports = [
  { name: "a resolution of a microhertz", ...onPage({ resolution: 1e-6 }), msg: silence(100_000, 48_000) },
];
