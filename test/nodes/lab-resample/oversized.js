const { silentWav } = require("../../support/long-wav");

const day = () => ({ payload: "time,level\n2024-05-20 00:00,1\n2024-05-20 12:00,2\n2024-05-21 00:00,0\n" });
const audio = () => ({ payload: silentWav(55e6) });

module.exports = [
  ...["same", "samples", "columns", "csv", "wav"].flatMap((output) =>
    [1, 10, 40].map((step) => ({
      name: `a day in steps of ${step} ms, as ${output}`,
      settings: { step, output },
      msg: day,
    })),
  ),
  { name: "a day's means of each ms", settings: { step: 1, method: "mean", output: "wav" }, msg: day },
  { name: "a typed array to 99 million", settings: { count: 99e6 }, msg: () => ({ payload: Float32Array.of(1, 2) }) },
  { name: "a path of 90 million", settings: { count: 9e7, method: "path-cubic", output: "wav" }, msg: day },
  { name: "audio to a higher rate", settings: { rate: 80_000 }, msg: audio },
  { name: "audio through a spline", settings: { rate: 100, method: "akima", antiAlias: false }, msg: audio },
  { name: "one median of all audio", settings: { step: "1 h", method: "median" }, msg: audio },
  { name: "audio to rows", settings: { rate: 24_000, output: "rows" }, msg: audio },
];
