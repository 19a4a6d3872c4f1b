const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");

const RAW = { rawFormat: "u8", rawSampleRate: 8000 };

module.exports = [
  {
    name: "the slowest mode, whose history is the longest",
    settings: { ...RAW, mode: "auto", baud: 1, frequency: 7000, rawSampleRate: 16_000 },
    msg: () => ({ payload: Buffer.alloc(1_000_000, 128) }),
  },
  {
    name: "a file at a sample rate of gigahertz",
    settings: { mode: "auto" },
    msg: () => ({ payload: writeWav(new Float32Array(100_000), 2e9) }),
  },
];
