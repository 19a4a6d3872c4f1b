const { silentWav } = require("../../support/long-wav");

const scatter = () => {
  const column = (factor) => Float64Array.from({ length: 2e6 }, (_, i) => Math.sin(i * i * factor));
  return { payload: { x: column(1), y: column(3) } };
};

module.exports = [
  { name: "long audio", settings: {}, msg: () => ({ payload: silentWav(55e6) }) },
  { name: "a page with a long CSV", settings: { output: "page" }, msg: () => ({ payload: silentWav(7e6) }) },
  { name: "a large scatter plot", settings: { width: 4000, height: 4000 }, msg: scatter },
];
