const assert = require("node:assert/strict");
const { randomBytes } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { tempDir } = require("../../support/cleanup");
const { deploy, startNode } = require("../../support/flow");
const { startFtpServer } = require("../../support/ftp-server");
const { example } = require("../../support/project");
const { readTree, writeTree } = require("../../support/tree");
const { until } = require("../../support/wait");

/** A node on a server that holds `files`. `ftp(operation, path, more)` gives an operation's payload. */
async function start(files = {}, settings = {}) {
  const server = await startFtpServer({ protocol: "ftp" });
  writeTree(files, server.root);
  const node = await startNode("lab-ftp", { server: "server", ...settings }, server.nodes({ retries: 1 }));
  const ftp = async (operation, remote, more) => (await node.one({ operation, path: remote, ...more })).payload;
  return { server, node, ftp, remote: () => readTree(server.root) };
}

const listing = (names) => names.map((name) => `-rw-r--r-- 1 ftp ftp 1 Jan 01 2024 ${name}\r\n`).join("");

describe("lab-ftp", () => {
  it("lists in three forms, and takes a missing folder for an error", async () => {
    const { server, node, ftp } = await start({ "logs/.a": "123", "logs/sub/": "" });
    fs.utimesSync(path.join(server.root, "logs/.a"), 1e9, 1e9);
    const [file, folder] = await ftp("list", "logs");
    assert.deepEqual(
      [file.path, file.type, file.size, file.modified, folder.type],
      ["/logs/.a", "file", 3, 1e12, "folder"],
    );
    assert.deepEqual(await ftp("list", "logs", { listFormat: "names" }), [".a", "sub"]);
    assert.match(await ftp("list", "logs", { listFormat: "raw" }), /^-rw.* \.a\nd.* sub$/);
    await node.refuses({ path: "nowhere" }, "LAB_FTP_REFUSED", /no folder \/nowhere/);
    server.on.LIST = (_flags, _usual, connection) =>
      connection.sendData(listing(["a"]), "226 Output truncated to 1 matches");
    await node.refuses({ path: "logs" }, "LAB_FTP_INCOMPLETE");
  });

  it("puts, appends, renames, measures and deletes, in the folder that the message carries", async () => {
    const { node, ftp, remote } = await start();
    await ftp("mkdir", "data");
    const { workingDir } = await node.one({ operation: "cd", path: "data" });
    await ftp("put", "a.csv", { workingDir, payload: 12.5 });
    await ftp("append", "a.csv", { workingDir, payload: Buffer.from(",13") });
    await ftp("put", "data/", { localPath: path.join(writeTree({ "b.csv": "b" }), "b.csv") });
    await ftp("rename", "a.csv", { workingDir, newPath: "/" });
    assert.deepEqual(remote(), { "a.csv": "12.5,13", "data/b.csv": "b" });
    assert.deepEqual([await ftp("size", "a.csv"), await ftp("pwd", "", { workingDir })], [7, "/data"]);
    await ftp("delete", "a.csv");
    const error = await node.refuses({ operation: "delete", path: "a.csv" }, "LAB_FTP_REFUSED");
    assert.deepEqual([error.replyCode, error.temporary], [550, false]);
  });

  it("converts line ends in text mode, and goes back to binary", async () => {
    const { server, ftp, remote } = await start();
    await ftp("put", "a.txt", { payload: "é\nb\r\n", transferMode: "text" });
    assert.equal(remote()["a.txt"], "é\r\nb\r\n");
    assert.equal(await ftp("get", "a.txt", { transferMode: "text" }), "é\nb\n");
    assert.deepEqual(server.sent("TYPE"), ["I", "A", "I", "A", "I"]);
  });

  it("leaves the local file as it was when a download is refused, cut off or short", async () => {
    const { server, node } = await start({ "a.txt": "the new text" });
    const folder = writeTree({ "a.txt": "old" });
    const get = (remote) => ({ operation: "get", path: remote, localPath: path.join(folder, "a.txt") });
    await node.refuses(get("missing.txt"), "LAB_FTP_REFUSED");
    server.on.RETR = (_file, _usual, connection) => connection.sendData("the").then(() => connection.cut());
    await node.refuses(get("a.txt"), "LAB_FTP_CONNECTION");
    server.on.RETR = (_file, _usual, connection) => connection.sendData("the");
    await node.refuses(get("a.txt"), "LAB_FTP_INCOMPLETE");
    assert.deepEqual(readTree(folder), { "a.txt": "old" });
  });

  it("resumes in both directions, but not onto a different file", async () => {
    const bytes = randomBytes(200_000);
    const [firstPart, other] = [bytes.subarray(0, 150_000), randomBytes(150_000)];
    const { server, ftp } = await start({ part: firstPart, other });
    const folder = writeTree({ part: firstPart, other });
    for (const name of ["part", "other"]) {
      await ftp("put", name, { payload: bytes, resume: true });
      await ftp("get", name, { localPath: folder, resume: true });
    }
    const whole = { part: bytes.toString("hex"), other: bytes.toString("hex") };
    assert.deepEqual([readTree(server.root, "hex"), readTree(folder, "hex")], [whole, whole]);
    assert.equal(server.bytesStored, 50_000 + 200_000);
    assert.equal(server.sent("RETR").filter((name) => name === "/part").length, 2);
  });

  it("reads back only the end of a large log that it put itself, and all of one that was touched", async () => {
    const bytes = randomBytes(1.2e6);
    const { server, ftp } = await start();
    const file = path.join(server.root, "log");
    await ftp("put", "log", { payload: bytes.subarray(0, 1e6), resume: true });
    await ftp("put", "log", { payload: bytes.subarray(0, 1.1e6), resume: true });
    assert.deepEqual([server.sent("REST"), server.bytesStored], [[String(1e6 - 65_536)], 1.1e6]);
    fs.writeFileSync(file, Buffer.from(bytes.subarray(0, 1.1e6)).fill(0, 10, 20));
    fs.utimesSync(file, 1e9, 1e9);
    await ftp("put", "log", { payload: bytes, resume: true });
    assert.ok(fs.readFileSync(file).equals(bytes));
  });

  it("never appends twice after a lost reply", async () => {
    const { server, node, remote } = await start();
    server.on.APPE = (_file, usual, connection) => usual().then(() => connection.cut());
    const error = await node.refuses({ operation: "append", path: "log", payload: "line" }, "LAB_FTP_CONNECTION");
    assert.deepEqual([error.temporary, remote()], [true, { log: "line" }]);
  });

  it("aborts an upload, leaves the old file and no temporary one, and then works", async () => {
    const { server, node, ftp, remote } = await start({ "a.txt": "old" });
    server.on.STOR = (_file, usual) => usual().then(() => undefined);
    const running = node.refuses({ operation: "put", path: "a.txt", payload: "new" }, "LAB_CANCELLED");
    await until(() => server.bytesStored === 3);
    await node.send({ command: "abort" });
    await running;
    assert.deepEqual([remote(), String(await ftp("get", "a.txt"))], [{ "a.txt": "old" }, "old"]);
  });

  it("removes a full folder only by choice, and never the root or what a link points to", async () => {
    const files = { "box/in/a": "", "keep/b": "" };
    const plain = await start(files);
    await plain.node.refuses({ operation: "rmdir", path: "box", recursive: true }, "LAB_FTP_REFUSED", /not empty/);
    await plain.node.refuses({ operation: "mkdir", path: "a/b" }, "LAB_FTP_REFUSED");
    const { server, node, ftp, remote } = await start(files, { recursive: true });
    fs.symlinkSync("../keep", path.join(server.root, "box/link"));
    await node.refuses({ operation: "rmdir", path: "", workingDir: "box" }, "LAB_BAD_SETTING");
    for (const name of ["/", ".", "..", "box/..", "//", "box/link"]) {
      await node.refuses({ operation: "rmdir", path: name }, "LAB_BAD_INPUT");
    }
    await ftp("rmdir", "box/");
    assert.deepEqual(remote(), { "keep/b": "" });
  });

  it("keeps a download inside its folder, whatever names the server sends or links lie there", async () => {
    const { server, node, ftp } = await start({ "good.txt": "g", "sub/a": "a" });
    const parent = writeTree({ "outside/": "", "target/": "" });
    const localPath = path.join(parent, "target");
    fs.symlinkSync("../outside", path.join(localPath, "sub"));
    await node.refuses({ operation: "download", localPath }, "LAB_FILE", /link/);
    const hostile = ["../out.txt", "..\\out.txt", `${parent}/out.txt`];
    server.on.LIST = (_flags, _usual, connection) => connection.sendData(listing([...hostile, "good.txt"]));
    assert.deepEqual((await ftp("download", "", { localPath })).skipped, hostile.sort());
    assert.deepEqual(readTree(parent), { "outside/": "", "target/good.txt": "g", "target/sub": "-> ../outside" });
  });

  it("downloads the other files of a folder before it reports a locked one", async () => {
    const { server, node } = await start({ "a-open.log": "a", "b.log": "b" });
    server.on.RETR = (file, usual) => (file.includes("open") ? "550 In use" : usual());
    const localPath = tempDir();
    const { failed } = await node.refuses({ operation: "download", localPath }, "LAB_FTP_REFUSED");
    assert.deepEqual([failed, readTree(localPath)], [["a-open.log"], { "b.log": "b" }]);
  });

  it("sends raw commands without disturbing later work, but none that clears encryption", async () => {
    const { server, node, ftp } = await start({ "sub/a": "" });
    assert.deepEqual(await ftp("command", "", { payload: "CWD sub\r\nPWD" }), { code: 257, message: '257 "/sub"' });
    assert.equal((await ftp("command", "", { rawCommand: "PWD" })).message, '257 "/"');
    for (const payload of ["CCC", " prot C", "NOOP\nPROT C", "RETR a"]) {
      await node.refuses({ operation: "command", payload }, "LAB_BAD_INPUT");
    }
    assert.deepEqual(server.sent("PROT"), []);
  });

  it('runs the example "Fetch files from a logger"', async () => {
    const server = await startFtpServer({ protocol: "ftp" });
    writeTree({ "logs/1.csv": "1" }, server.root);
    const localPath = tempDir();
    const changes = { "logger.server": server.nodes({ id: "logger.server" })[0], "logger.fetch": { localPath } };
    const flow = await deploy(example("Fetch files from a logger", changes));
    flow.probe("logger.hourly").node.receive({});
    await flow.probe("logger.fetch").messages(1);
    writeTree({ "logs/2.csv": "2" }, server.root);
    flow.probe("logger.hourly").node.receive({});
    const [, second] = await flow.probe("logger.fetch").messages(2);
    assert.deepEqual([second.payload.downloaded, readTree(localPath)], [["2.csv"], { "1.csv": "1", "2.csv": "2" }]);
  });
});
