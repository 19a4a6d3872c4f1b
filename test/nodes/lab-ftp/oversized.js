const fs = require("node:fs");
const path = require("node:path");
const { startFtpServer } = require("../../support/ftp-server");
const { writeTree } = require("../../support/tree");

const LINES = Buffer.from("-rw-r--r-- 1 u g 1 Jan 01 2024 a\r\n".repeat(10_000));

async function sendLongListing(_flags, _usual, connection) {
  const socket = await connection.openData();
  for (let count = 0; count < 280; count++) socket.write(LINES);
  socket.end();
  return "226 Done";
}

module.exports = startFtpServer({ protocol: "ftp", outlivesTest: true, on: { LIST: sendLongListing } }).then(
  (server) => {
    fs.truncateSync(path.join(writeTree({ large: "" }, server.root), "large"), 240e6);
    const common = { settings: { server: "server" }, others: server.nodes() };
    return [
      { name: "240 MB as text", ...common, msg: () => ({ operation: "get", path: "large", transferMode: "text" }) },
      { name: "a listing of 2.8 million files", ...common, msg: () => ({ operation: "list" }) },
    ];
  },
);
