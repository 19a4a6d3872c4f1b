const { reportLine } = require("../../../dist/src/device/hx71x/protocol");

module.exports = [
  { name: "two million short lines", settings: { maxRate: 1 }, msg: () => ({ payload: "5\n".repeat(2e6) }) },
  { name: "a log of 50 MB", settings: {}, msg: () => ({ payload: "84210\n".repeat(8e6) }) },
  {
    name: "a million other lines behind one of the firmware",
    settings: { maxRate: 1 },
    msg: () => ({ payload: reportLine(0, 0, 5) + "5\n".repeat(1e6) }),
  },
];
