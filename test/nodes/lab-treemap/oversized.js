const items = (count, label) => Array.from({ length: count }, (_, at) => ({ label, value: 1 + (at % 9) }));

module.exports = [
  { name: "the most items", settings: {}, msg: () => ({ payload: items(249_000, "item") }) },
  {
    name: "the most items, as rectangles",
    settings: { output: "rectangles" },
    msg: () => ({ payload: items(249_000, "item") }),
  },
  { name: "a long label on every item", settings: {}, msg: () => ({ payload: items(20_000, "x".repeat(100_000)) }) },
  {
    name: "a long name above every item",
    settings: { output: "rectangles" },
    msg: () => ({ payload: [{ label: "x".repeat(100_000), children: items(20_000, "item") }] }),
  },
];
