const repeated = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");

module.exports = [
  { name: "two million short lines", settings: { maxRate: 1 }, msg: () => ({ payload: "5\n".repeat(2e6) }) },
  { name: "a log of 50 MB", settings: {}, msg: () => ({ payload: "84210\n".repeat(8e6) }) },
  {
    name: "200,000 lines that are each an error",
    settings: {},
    msg: () => ({ payload: repeated(2e5, (at) => `${at % 7} ${at % 5} 3`) }),
  },
];
