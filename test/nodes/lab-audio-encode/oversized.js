const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");

module.exports = [
  {
    name: "a slow recording at a high rate",
    settings: { sampleRate: 384_000, format: "wav", bits: "16" },
    msg: () => ({ payload: writeWav(new Float32Array(25_000), 100) }),
  },
  {
    name: "a thousand labels that each span the recording",
    settings: { sampleRate: 48_000, format: "raw", splitAt: "markers", splitLabels: "0 600 all\n".repeat(1000) },
    msg: () => ({ payload: writeWav(new Float32Array(600_000), 1000) }),
  },
];
