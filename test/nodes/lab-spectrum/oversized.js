const { silentWav } = require("../../support/long-wav");

const audio = (frameCount) => () => ({ payload: silentWav(frameCount) });

module.exports = [
  { name: "frames that overlap by 99%", settings: { analysis: "frames", overlap: 99 }, msg: audio(1e6) },
  {
    name: "a large spectrogram",
    settings: { analysis: "spectrogram", size: 4096, maxFrames: 16_384 },
    msg: audio(35e6),
  },
  { name: "a long frame of odd length", settings: { size: 2 ** 20 - 3 }, msg: audio(2 ** 20) },
  { name: "a million points", settings: { size: 2 ** 20 }, msg: audio(2 ** 20) },
];
