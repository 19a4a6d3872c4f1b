// The FTP nodes in a real Node-RED, against real servers. ftp-matrix.spec.js holds the promises of a deploy.
const assert = require("node:assert/strict");
const { randomBytes } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { afterTest, tempDir } = require("../support/cleanup");
const { keepCoreDumps } = require("../support/core-dumps");
const { deploy, nodeOf } = require("../support/flow");
const { serverNodes } = require("../support/ftp-server");
const { readTree, writeTree } = require("../support/tree");
const { giveToServer, openSsh, proftpd, pureFtpd, pyftpdlib, vsftpd } = require("./support/ftp-servers");
const { run } = require("./support/programs");

const SITE = {
  "index.html": "<h1>One</h1>",
  "empty.txt": "",
  ".htaccess": "Options -Indexes",
  ".well-known/security.txt": "Contact: mailto:me@example.org",
  "été photos/café  menu (old).html": "<p>Crème</p>",
  "odd/-dash [1] {a,b} #%;*.txt": "odd",
  "Logo.png": "logo",
  "old/deep/page.html": "old",
  "uploads/": "",
};

/** Deploys both nodes for a server. `ftp(operation, path, more)` gives an operation's payload. */
async function connect(server, settings = {}, serverSettings = {}) {
  const flow = await deploy([
    nodeOf("lab-ftp-deploy", { server: "server", ...settings }),
    nodeOf("lab-ftp", { id: "client", server: "server", recursive: true }),
    ...serverNodes(server, serverSettings),
  ]);
  const [node, client] = [flow.probe("node"), flow.probe("client")];
  return {
    node,
    client,
    publish: async (msg) => (await node.one(msg)).payload,
    ftp: async (operation, remote, more) => (await client.one({ operation, path: remote, ...more })).payload,
  };
}

async function started(starting) {
  const server = await starting;
  afterTest(() => server.stop());
  return server;
}

for (const [name, startServer] of Object.entries({ vsftpd, pureFtpd, proftpd, pyftpdlib, openSsh })) {
  describe(`the FTP nodes on ${name}`, () => {
    keepCoreDumps();
    let server;
    before(async () => (server = await startServer()));
    after(() => server?.stop());
    const onServer = (...names) => path.join(server.root, ...names);
    const seed = (files) => giveToServer(writeTree(files, server.root));

    it("publishes awkward names, and then finds nothing to send", async () => {
      const { publish } = await connect(server, { remoteDir: "www/my site", localDir: writeTree(SITE) });
      await publish({});
      assert.deepEqual(readTree(onServer("www/my site")), SITE);
      assert.deepEqual((await publish({ verify: true })).uploaded, []);
    });

    it("makes and verifies many folders with long names, which takes large batches of commands", async () => {
      const files = Object.fromEntries(
        Array.from({ length: 30 }, (_, at) => [`${"long name ".repeat(20)}${at}/a.txt`, "a"]),
      );
      const { publish } = await connect(
        server,
        { remoteDir: "long", localDir: writeTree(files) },
        { retries: 0, timeout: 10 },
      );
      await publish({});
      assert.deepEqual([(await publish({ verify: true })).uploaded, readTree(onServer("long"))], [[], files]);
    });

    it("never writes or deletes through a link on the server", async () => {
      seed({ "precious/keep.txt": "keep", "linked/a.txt": "a" });
      fs.symlinkSync("../precious", onServer("linked/link"));
      const { node, ftp } = await connect(server, { remoteDir: "linked" });
      await node.refuses({ files: { "link/keep.txt": "lost" } }, "LAB_DEPLOY_REFUSED", /symbolic link/);
      await ftp("rmdir", "linked");
      assert.equal(fs.existsSync(onServer("linked")), false);
      assert.deepEqual(readTree(onServer("precious")), { "keep.txt": "keep" });
    });

    it("runs every client operation", async () => {
      const { ftp, client } = await connect(server);
      const bytes = randomBytes(300_000);
      await ftp("mkdir", "box/in box");
      await ftp("put", "box/é.bin", { payload: bytes });
      await ftp("put", "box/.empty", { payload: "" });
      await ftp("put", "box/in box/log.txt", { payload: "a\nb\n", transferMode: "text" });
      await ftp("rename", "box/é.bin", { newPath: "box/É.bin" });
      assert.deepEqual(await ftp("get", "box/É.bin"), bytes);
      assert.equal(await ftp("get", "box/in box/log.txt", { transferMode: "text" }), "a\nb\n");
      assert.equal(await ftp("size", "É.bin", { workingDir: "box" }), bytes.length);
      fs.utimesSync(onServer("box/É.bin"), 1e9, 1e9);
      assert.equal(await ftp("modified", "box/É.bin"), 1e12);
      const entries = await ftp("list", "box");
      assert.deepEqual(
        entries.map(({ name, type }) => `${type} ${name}`),
        ["file .empty", "folder in box", "file É.bin"],
      );
      assert.deepEqual([entries[2].size, entries[2].modified], [bytes.length, 1e12]);
      assert.deepEqual(await ftp("list", "box", { listFormat: "names" }), [".empty", "in box", "É.bin"]);
      assert.match(await ftp("list", "box", { listFormat: "raw" }), /^-rw.* 300000 .* É\.bin$/m);
      assert.match(await ftp("cd", "box/in box"), /\/box\/in box$/);

      const localPath = tempDir();
      assert.equal((await ftp("download", "box", { localPath })).downloaded.length, 3);
      assert.deepEqual(readTree(localPath, "hex"), readTree(onServer("box"), "hex"));
      assert.deepEqual((await ftp("download", "box", { localPath })).downloaded, []);

      fs.truncateSync(onServer("box/É.bin"), 100_000);
      await ftp("put", "box/É.bin", { payload: bytes, resume: true });
      fs.truncateSync(path.join(localPath, "É.bin"), 200_000);
      await ftp("get", "box/É.bin", { localPath, resume: true });
      assert.deepEqual(fs.readFileSync(path.join(localPath, "É.bin")), bytes);
      // ProFTPD forbids it unless told otherwise.
      const appending = { operation: "append", path: "box/in box/log.txt", payload: "c\n" };
      if (name === "proftpd") await client.refuses(appending, "LAB_FTP_REFUSED", /not permitted/);
      else
        await client.one(appending).then(() => assert.equal(readTree(onServer("box"))["in box/log.txt"], "a\nb\nc\n"));
      if (server.protocol !== "sftp") assert.equal((await ftp("command", "", { payload: "SYST" })).code, 215);

      await ftp("delete", "box/.empty");
      for (const operation of ["get", "list", "delete", "size", "rmdir"]) {
        const error = await client.refuses({ operation, path: "box/.empty" }, "LAB_FTP_REFUSED");
        assert.equal(error.temporary, false, error.message);
      }
      await ftp("rmdir", "box");
      assert.equal(fs.existsSync(onServer("box")), false);
    });

    it("uploads empty files every time, with no retry", async () => {
      const { ftp } = await connect(server, {}, { retries: 0 });
      for (let round = 0; round < 10; round++) await ftp("put", "nothing", { payload: "", inPlace: true });
      assert.equal(fs.statSync(onServer("nothing")).size, 0);
    });
  });
}

describe("the FTP nodes on servers with special settings", () => {
  keepCoreDumps();
  async function publishesTo(server, serverSettings) {
    const { publish } = await connect(server, {}, serverSettings);
    await publish({ localDir: writeTree(SITE) });
    assert.deepEqual(readTree(server.root), SITE);
  }

  it("speaks implicit TLS", async () => publishesTo(await started(vsftpd({ protocol: "ftps-implicit" }))));
  it("speaks plain FTP in active mode", async () =>
    publishesTo(await started(vsftpd()), { protocol: "ftp", dataMode: "active" }));
  it("speaks FTPS in active mode", async () => publishesTo(await started(proftpd()), { dataMode: "active" }));
  it("speaks SFTP with a password", async () => publishesTo(await started(proftpd({ protocol: "sftp" }))));

  it("ignores a wrong PASV address", async () =>
    publishesTo(await started(vsftpd({ settings: "pasv_address=127.0.0.9 cmds_denied=EPSV" }))));

  it("makes do with the two connections that ProFTPD allows", async () =>
    publishesTo(await started(proftpd({ settings: ["MaxClientsPerUser 2"] }))));

  it("pins a certificate on a server that resumes TLS sessions", async () => {
    const server = await started(vsftpd());
    const fingerprint = await run("openssl", ["x509", "-noout", "-fingerprint", "-sha256", "-in", server.ca]);
    await publishesTo({ ...server, ca: undefined, fingerprint });
  });

  it("does not pass off Pure-FTPd's truncated list as whole", async () => {
    const server = await started(pureFtpd({ settings: ["-L", "20:5"] }));
    const files = Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`many/${at}.txt`, ""]));
    giveToServer(writeTree(files, server.root));
    const { client, publish } = await connect(server);
    for (const operation of ["list", "rmdir"]) await client.refuses({ operation, path: "many" }, "LAB_FTP_INCOMPLETE");
    await publish({ files: { "many/new.txt": "new" } });
    assert.deepEqual(readTree(server.root), { ...files, "many/new.txt": "new" });
  });

  it("checks an SSH host key against the fingerprint or known_hosts, and reads a key with a passphrase", async () => {
    const server = await started(openSsh({ passphrase: "open sesame" }));
    const knownHostsFile = path.join(tempDir(), "known_hosts");
    const credentials = { user: server.user, passphrase: "open sesame" };
    const clientWith = async (settings) =>
      (await connect(server, {}, { credentials, knownHostsFile, ...settings })).client;

    const unknown = await (await clientWith({ fingerprint: "" })).refuses({}, "LAB_FTP_UNTRUSTED", /not known yet/);
    assert.equal(unknown.fingerprint, server.fingerprint);
    await (await clientWith({ fingerprint: `SHA256:${"A".repeat(43)}` })).refuses({}, "LAB_FTP_UNTRUSTED", /on record/);
    await (await clientWith({ credentials: { user: server.user } })).refuses({}, "LAB_BAD_SETTING", /passphrase/);
    await (await clientWith({ credentials: { ...credentials, user: "stranger" } })).refuses({}, "LAB_FTP_LOGIN");

    // The file has only the key that is not the server's first choice, under a hashed name.
    fs.writeFileSync(
      knownHostsFile,
      `[${server.host}]:${server.port} ${fs.readFileSync(`${server.otherHostKey.file}.pub`)}`,
    );
    await run("ssh-keygen", ["-H", "-f", knownHostsFile]);
    const privateKey = fs.readFileSync(server.keyFile, "utf8").replaceAll("\n", "");
    const client = await clientWith({ fingerprint: "", keyFile: "", credentials: { ...credentials, privateKey } });
    assert.deepEqual((await client.one({})).payload, []);
  });
});
