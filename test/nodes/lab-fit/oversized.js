const { silentWav } = require("../../support/long-wav");

const decay = (length) => () => ({ payload: Float32Array.from({ length }, (_, i) => Math.exp((-3 * i) / length)) });

module.exports = [
  { name: "long audio", settings: {}, msg: () => ({ payload: silentWav(55e6) }) },
  { name: "nine million samples", settings: {}, msg: decay(9e6) },
  { name: "two million samples", settings: { curvePoints: 100_000 }, msg: decay(2e6) },
];
