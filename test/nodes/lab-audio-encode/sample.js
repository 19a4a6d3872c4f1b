const { writeWav } = require("../../../dist/src/audio/formats/wav-writer");
const { sine } = require("../../support/signals");

module.exports = () => ({ message: { payload: writeWav(sine(440, 8000, 800, 0.5), 8000) } });
