const { writeTree } = require("../../support/tree");

const page = (count, tag) => Array.from({ length: count }, (_, at) => tag(at.toString(36))).join("");

module.exports = [
  {
    name: "a page with a million links",
    settings: {},
    msg: () => ({ localDir: writeTree({ "index.html": page(1e6, (name) => `<a href=${name}></a>`) }) }),
  },
  {
    name: "pages with millions of anchors",
    settings: {},
    msg: () => {
      const anchors = page(500_000, (name) => `<br id=${name}>`);
      return { localDir: writeTree(Object.fromEntries([..."abcdefgh"].map((name) => [`${name}.html`, anchors]))) };
    },
  },
];
