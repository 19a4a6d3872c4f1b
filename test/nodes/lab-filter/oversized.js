const { silentWav } = require("../../support/long-wav");

const audio = () => ({ payload: silentWav(55e6) });
/** Pairs of close points, far apart: their even grid has a hundred times as many. */
const uneven = () => ({
  payload: { x: Float64Array.from({ length: 5e5 }, (_, i) => i + 280 * Math.floor(i / 3)), y: new Float64Array(5e5) },
  xUnit: "ms",
});

module.exports = [
  { name: "95 million samples", settings: { frequency: 1000 }, msg: () => ({ payload: silentWav(95e6, "s16") }) },
  { name: "a filter that rings for the whole file", settings: { frequency: 0.01 }, msg: audio },
  {
    name: "Gustafsson's edges",
    settings: { frequency: 0.5, edges: "gustafsson" },
    msg: () => ({ payload: silentWav(5e6) }),
  },
  { name: "a window", settings: { kind: "window" }, msg: audio },
  { name: "Savitzky–Golay, to points", settings: { kind: "savitzky-golay", output: "points" }, msg: audio },
  { name: "uneven points", settings: { frequency: 1 }, msg: uneven },
];
