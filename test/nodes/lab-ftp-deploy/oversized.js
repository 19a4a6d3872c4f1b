const fs = require("node:fs");
const path = require("node:path");
const { startFtpServer } = require("../../support/ftp-server");
const { writeTree } = require("../../support/tree");

const manyFiles = (count, content) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`${at % 500}/${at}.txt`, content]));

module.exports = startFtpServer({ protocol: "ftp", outlivesTest: true }).then((server) => {
  const common = { settings: { server: "server", dryRun: true }, others: server.nodes() };
  const withLargeManifest = () => {
    fs.truncateSync(
      path.join(writeTree({ "large/.labkit-manifest": "" }, server.root), "large/.labkit-manifest"),
      240e6,
    );
    return { remoteDir: "large", files: { "a.txt": "" } };
  };
  return [
    { name: "400,000 files in a message", ...common, msg: () => ({ files: manyFiles(400_000, "") }) },
    { name: "one text under many names", ...common, msg: () => ({ files: manyFiles(300, "a".repeat(10e6)) }) },
    { name: "a manifest of 240 MB", ...common, msg: withLargeManifest },
  ];
});
