const { pskWav } = require("../../../dist/src/radio/psk/modulator");

module.exports = () => ({ message: { payload: pskWav("CQ").wav } });
