// No server is needed: the text is refused before one is asked.
const others = [{ id: "llm", type: "lab-llm-server", url: "http://127.0.0.1:1", model: "tiny" }];

module.exports = [
  {
    name: "a 55 MB document",
    settings: { server: "llm", task: "summary" },
    others,
    msg: () => ({ payload: Buffer.alloc(55e6, "fuse é ") }),
  },
];
