const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { dashboard } = require("../../support/dashboard");

const onPage = (settings) => ({ settings: { group: "bench", ...settings }, others: dashboard() });
const silence = (length, rateHz) => () => ({ payload: writeWav(new Float32Array(length), rateHz, "u8") });

module.exports = [{ name: "50 million samples", ...onPage(), msg: silence(50e6, 8000) }];
