const { writeTree } = require("../../support/tree");

const folderOf = (count, contentOf) =>
  writeTree(Object.fromEntries(Array.from({ length: count }, (_, at) => [`${at}.txt`, contentOf(at)])));
const numbersFrom = (first) => Array.from({ length: 600_000 }, (_, at) => first + at).join(" ");

module.exports = [
  {
    name: "54 MB of prose",
    settings: {},
    msg: () => ({ payload: "fuse?", localDir: folderOf(6, () => "The supply fuse is rated 1.6 A. ".repeat(280_000)) }),
  },
  {
    name: "millions of words that each stand once",
    settings: {},
    msg: () => ({ payload: "fuse?", localDir: folderOf(3, (at) => numbersFrom(1e6 * at)) }),
  },
];
