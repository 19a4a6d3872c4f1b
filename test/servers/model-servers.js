// The model nodes on the real Ollama and llama.cpp, which run a generated model. Debian has neither, so this is no part
// of the peer tests. With `ollama` and `llama-server` on PATH:
//   npm run -s build && npx mocha --timeout 300000 test/servers/model-servers.js
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { itCopesWith } = require("../nodes/lab-llm/habits");
const { freePort, run, start } = require("../peers/support/programs");
const { OLLAMA_TEMPLATE, writeTinyModel } = require("./tiny-model");

const SERVERS = {
  async ollama(cwd, port, started) {
    const env = {
      ...process.env,
      HOME: cwd,
      OLLAMA_HOST: `127.0.0.1:${port}`,
      OLLAMA_NO_CLOUD: "1",
      OLLAMA_CONTEXT_LENGTH: "4096",
    };
    fs.writeFileSync(
      path.join(cwd, "Modelfile"),
      `FROM ./tiny.gguf\nPARAMETER num_thread 1\nTEMPLATE """${OLLAMA_TEMPLATE}"""\n`,
    );
    await started(start("ollama", ["serve"], { cwd, env })).printed(/Listening on/);
    await run("ollama", ["create", "tiny"], { cwd, env });
  },
  async "llama.cpp"(cwd, port, started) {
    const args = `--offline --host 127.0.0.1 --port ${port} -m tiny.gguf -c 4096 -t 1 --embeddings --pooling mean`;
    await started(start("llama-server", args.split(" "), { cwd })).printed(/server is listening/);
  },
};

for (const [kind, launch] of Object.entries(SERVERS)) {
  describe(`the model nodes, on ${kind}`, () => {
    let folder, port, program;
    before(async () => {
      folder = fs.mkdtempSync(path.join(os.tmpdir(), "labkit-model-"));
      writeTinyModel(path.join(folder, "tiny.gguf"));
      port = await freePort();
      await launch(folder, port, (started) => (program = started));
    });
    after(async () => {
      await program?.stop();
      fs.rmSync(folder, { recursive: true });
    });
    itCopesWith(kind, (settings) => ({
      id: "llm",
      type: "lab-llm-server",
      url: `http://127.0.0.1:${port}`,
      ...settings,
    }));
  });
}
