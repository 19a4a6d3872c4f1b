const { startModelServer } = require("../../support/model-server");

module.exports = startModelServer().then((server) => [
  {
    name: "a 55 MB document",
    settings: { server: "llm", task: "summary" },
    others: [server.config()],
    msg: () => ({ payload: Buffer.alloc(55e6, "fuse é ") }),
  },
]);
