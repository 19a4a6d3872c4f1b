const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");

module.exports = () => ({
  settings: { player: "cat > /dev/null" },
  message: { payload: writeWav(new Float32Array(80), 8000) },
});
