module.exports = [
  { name: "ten years in steps of a millisecond", settings: { last: "10 y", step: "1 ms" }, msg: () => ({}) },
];
