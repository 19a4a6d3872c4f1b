const { WavWriter } = require("../../dist/src/audio/formats/wav-writer");

/** A silent mono file at 48 kHz, made without the memory that its samples would take as numbers. */
function silentWav(frameCount, depth = "u8") {
  return new WavWriter(1, frameCount, 48_000, depth).file;
}

module.exports = { silentWav };
