const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const fc = require("fast-check");
const { lineEndConverter } = require("../../../dist/src/ftp/client/line-ends");
const { runOperation } = require("../../../dist/src/ftp/client/operations");
const { decodeManifest, encodeManifest, Manifest } = require("../../../dist/src/ftp/deploy/manifest");
const { parsePassivePort } = require("../../../dist/src/ftp/remote/ftp-data");
const { parseListing } = require("../../../dist/src/ftp/remote/ftp-listing");
const { decodeLine, encodeLine } = require("../../../dist/src/ftp/remote/ftp-names");
const { ftpReason } = require("../../../dist/src/ftp/remote/refusals");
const { parseFolderReply } = require("../../../dist/src/ftp/remote/ftp-login");
const { isInside } = require("../../../dist/src/ftp/remote/paths");
const { findInNetrc } = require("../../../dist/src/ftp/remote/secrets");
const { keepCoreDumps } = require("../../support/core-dumps");
const { connectTo, identity, startFtpServer } = require("../../support/ftp-server");
const { readTree, writeTree } = require("../../support/tree");
const { sleep, until } = require("../../support/wait");

const put = (pool, name = "a.txt", payload = "text") => runOperation(pool, { operation: "put", path: name, payload });
const size = (pool) => runOperation(pool, { operation: "size", path: "a.txt" });

describe("FTPS", () => {
  keepCoreDumps();
  for (const [protocol, active] of [
    ["ftps", false],
    ["ftps-implicit", true],
  ]) {
    it(`sends files, empty ones too, over ${protocol} in ${active ? "active" : "passive"} mode`, async () => {
      const server = await startFtpServer({ protocol });
      const pool = connectTo(server, { active, retries: 0 });
      await put(pool);
      await put(pool, "empty", "");
      assert.deepEqual(readTree(server.root), { "a.txt": "text", empty: "" });
      assert.deepEqual(server.sent("PROT"), ["P"]);
    });
  }

  it("never falls back to plain text, for the login or for the files", async () => {
    const plain = await startFtpServer({ protocol: "ftp" });
    await assert.rejects(put(connectTo({ ...plain, protocol: "ftps" })), { code: "LAB_FTP_INSECURE" });
    assert.deepEqual(
      plain.commands.filter((line) => line !== "QUIT"),
      ["AUTH TLS"],
    );
    const server = await startFtpServer({ on: { PROT: () => "536 No" } });
    await assert.rejects(put(connectTo(server)), { code: "LAB_FTP_INSECURE", replyCode: 536 });
    assert.deepEqual(server.sent("STOR"), []);
  });

  it("tells no secret to a certificate that is unknown, for another name or not the pinned one", async () => {
    const server = await startFtpServer({ certificateFor: "shared.example" });
    const { fingerprint } = server.identity;
    const untrusted = (message) => ({ code: "LAB_FTP_UNTRUSTED", message, fingerprint, temporary: false });
    await assert.rejects(put(connectTo({ ...server, ca: undefined })), untrusted(/self signed/));
    await assert.rejects(put(connectTo(server)), untrusted(/another name \(DNS:shared.example\)/));
    await assert.rejects(put(connectTo(server, { fingerprint: "AB".repeat(32) })), untrusted(/not the pinned/));
    assert.deepEqual(server.sent("USER"), []);
    await put(connectTo({ ...server, ca: undefined }, { fingerprint: fingerprint.replaceAll(":", "").toLowerCase() }));
    assert.deepEqual(readTree(server.root), { "a.txt": "text" });
  });

  it("checks the certificate of a data connection too", async () => {
    const server = await startFtpServer({ dataIdentity: await identity("shared.example") });
    const pool = connectTo(server, { fingerprint: server.identity.fingerprint });
    await assert.rejects(put(pool), { code: "LAB_FTP_UNTRUSTED" });
    assert.equal(server.bytesStored, 0);
  });
});

describe("an FTP connection", () => {
  const start = (quirks) => startFtpServer({ protocol: "ftp", ...quirks });

  it("reads a reply that comes in pieces", async () => {
    const SIZE = async (_file, _usual, { socket }) => (socket.write("213 12"), await sleep(10), "345");
    assert.equal(await size(connectTo(await start({ on: { SIZE } }))), 12345);
  });

  it("connects to the control host, whatever address PASV names", async () => {
    const server = await start({ on: { EPSV: () => "502 No" } });
    await put(connectTo(server));
    assert.deepEqual([server.sent("PASV").length, readTree(server.root)], [1, { "a.txt": "text" }]);
  });

  it("turns to PASV where the port of EPSV is closed", async () => {
    const server = await start();
    server.on.EPSV = (_none, usual, connection) => usual().then((reply) => (connection.listener.close(), reply));
    await put(connectTo(server));
    assert.deepEqual([server.sent("PASV").length, readTree(server.root)], [1, { "a.txt": "text" }]);
  });

  it("retries a 425 and a lost connection, and then gives up with a temporary error", async () => {
    const server = await start();
    const faults = [() => "425 No data connection", (connection) => connection.cut()];
    server.on.STOR = (_file, usual, connection) => (faults.length > 0 ? faults.shift()(connection) : usual());
    await put(connectTo(server));
    assert.deepEqual(readTree(server.root), { "a.txt": "text" });
    server.on.STOR = () => "452 Disk full";
    await assert.rejects(put(connectTo(server, { retries: 1 })), {
      temporary: true,
      replyCode: 452,
      message: /Free some/,
    });
    assert.equal(server.sent("STOR").length, 5);
  });

  it("tries a wrong password once, however many jobs wait, and keeps it out of the error and the log", async () => {
    const server = await start({ on: { PASS: (password) => `530 ${password} is wrong` } });
    const log = [];
    const pool = connectTo(server, { log: (line) => log.push(line) });
    const errors = await Promise.all([1, 2, 3, 4].map(() => put(pool).catch((error) => error)));
    assert.ok(errors.every(({ code, temporary }) => code === "LAB_FTP_LOGIN" && !temporary));
    assert.equal(server.sent("PASS").length, 1);
    assert.deepEqual(log.slice(-2), ["> PASS ********", "< 530 ******** is wrong"]);
    assert.ok(!errors[0].message.includes(server.password));
  });

  it("tries again after a login that the server puts off", async () => {
    const server = await start();
    server.on.PASS = () => ((server.on = {}), "451 Local error in processing");
    await put(connectTo(server));
    assert.equal(server.sent("PASS").length, 2);
  });

  it("gives up on an upload whose file has stopped growing", async () => {
    const server = await start();
    server.on.STOR = (_file, usual) => usual().then(() => undefined);
    const pool = connectTo(server, { timeoutMs: 300, retries: 0 });
    await assert.rejects(put(pool, "a.txt", Buffer.alloc(1e6)), { code: "LAB_FTP_CONNECTION", temporary: true });
  });

  it("gives the account when asked", async () => {
    const server = await start({
      on: { PASS: () => "332 Account?", ACCT: (name) => (name === "lab" ? "230 OK" : "530 No") },
    });
    await assert.rejects(put(connectTo(server)), { code: "LAB_FTP_LOGIN", message: /Enter the account/ });
    await put(connectTo(server, { login: async () => ({ user: "test", account: "lab" }) }));
  });

  it("is reused, and replaced when the server has dropped it", async () => {
    const server = await start();
    const pool = connectTo(server);
    await put(pool);
    await size(pool);
    assert.equal(server.connectionCount, 1);
    for (const connection of server.connections) connection.cut();
    await runOperation(pool, { operation: "append", path: "a.txt", payload: "!" });
    assert.deepEqual([server.connectionCount, await size(pool)], [2, 5]);
  });

  it("backs off where the server limits connections", async () => {
    const server = await start({ maxConnections: 2 });
    const pool = connectTo(server, { retries: 0 });
    for (let round = 0; round < 2; round++) await Promise.all([..."abcdef"].map((name) => put(pool, name)));
    assert.equal(Object.keys(readTree(server.root)).length, 6);
    assert.ok(server.connectionCount <= 4, `${server.connectionCount} connections`);
  });

  it("sends single commands to a device that loses batches, and lists where it has no SIZE", async () => {
    const server = await start({ dropsPipelined: true, on: { SIZE: () => "502 What?" } });
    const pool = connectTo(server, { timeoutMs: 400 });
    await put(pool);
    assert.equal(await size(pool), 4);
  });

  it("times out on a reply that only trickles, on a silent data connection, and at a job's time limit", async () => {
    const server = await start({ on: { RETR: () => "150 Soon" } });
    server.on.SIZE = async (_file, _usual, { socket }) =>
      void (await until(() => (socket.write("2"), socket.destroyed)));
    const pool = connectTo(server, { timeoutMs: 100, retries: 0 });
    await assert.rejects(size(pool), { code: "LAB_FTP_CONNECTION", temporary: true });
    await assert.rejects(
      pool.run((session) => session.read("a", () => undefined)),
      { code: "LAB_FTP_CONNECTION" },
    );
    const request = { operation: "size", path: "a", timeLimitSeconds: 0.05 };
    await assert.rejects(runOperation(connectTo(server), request), { code: "LAB_LIMIT" });
  });

  it("reports the 550 that follows a reset data connection", async () => {
    const RETR = async (_file, _usual, connection) => (
      (await connection.arrival()).resetAndDestroy(),
      await sleep(10),
      "550 No"
    );
    const request = { operation: "get", path: "a" };
    await assert.rejects(runOperation(connectTo(await start({ on: { RETR } })), request), {
      replyCode: 550,
      temporary: false,
    });
  });

  it("says so where the server speaks SSH", async () => {
    const pool = connectTo(await start({ greeting: "SSH-2.0-OpenSSH_9.2" }), { retries: 0 });
    await assert.rejects(size(pool), /choose the protocol SFTP/);
  });

  it("writes names in the server's encoding, and refuses one that it cannot hold", async () => {
    const server = await start({ encoding: "latin1" });
    const pool = connectTo(server, { encoding: "latin1" });
    await put(pool, "café.txt");
    assert.ok(fs.existsSync(path.join(server.root, "café.txt")));
    await assert.rejects(put(pool, "日本.txt"), { code: "LAB_BAD_INPUT", message: /latin1/ });
    server.on.NLST = (_flags, _usual, connection) => connection.sendData(Buffer.from("93fa967b", "hex"));
    const names = await runOperation(connectTo(server, { encoding: "shift_jis" }), {
      operation: "list",
      listFormat: "names",
    });
    assert.deepEqual(names, ["日本"]);
  });

  it("refuses a line break in a path before it sends anything, and then works", async () => {
    const server = await start();
    const pool = connectTo(server);
    writeTree({ keep: "" }, server.root);
    await assert.rejects(put(pool, "a\r\nDELE keep"), { code: "LAB_BAD_INPUT" });
    await put(pool);
    assert.deepEqual(readTree(server.root), { "a.txt": "text", keep: "" });
  });
});

describe("the FTP parsers", () => {
  const name = fc.stringMatching(/^[a-zé.][a-z0-9é .()-]{0,12}[a-z]$/);

  it("read Unix, SELinux, DOS and MLSD lines, and own up to one that they cannot", async () => {
    const lines = [
      "total 12",
      "drwxr-xr-x 2 ftp ftp 4096 Jan 01 2024 ..",
      "-rwxr-x---. 1 ftp ftp 12 Jan 01 12:00 total recall.txt",
      "lrwxrwxrwx 1 ftp ftp 3 Jan 01 2024 link -> www",
      "01-31-24  09:15PM       <DIR>          My Site",
      "type=cdir;modify=20240101000000; /home",
      "type=file;size=5;modify=20010909014640; a;b.txt",
    ];
    const { entries, complete } = await parseListing(lines);
    const summary = entries.map((entry) => `${entry.type} ${entry.name}`);
    assert.deepEqual(summary, ["file total recall.txt", "link link", "folder My Site", "file a;b.txt"]);
    assert.deepEqual([complete, entries[0].mode, entries[3].modified], [true, 0o750, 1e12]);
    assert.equal((await parseListing(["what is this?", ...lines])).complete, false);
  });

  it("read facts in capitals, special mode bits, and a name that holds a date", async () => {
    const { entries, complete } = await parseListing([
      "Type=File;Size=3;Modify=20200101000000; a.txt",
      "Type=DIR;Modify=20200101000000;UNIX.mode=02775; img",
      "-rw-r--r-- 1 u g 12 Dec 21 09:45 x 5 Jan 12 2020 y.pdf",
      "drwxr-S--t 2 domain users 4096 2024-01-31 09:45 shared",
    ]);
    const summary = entries.map(({ type, name, size, mode }) => [type, name, size, mode]);
    assert.deepEqual(
      [complete, ...summary],
      [
        true,
        ["file", "a.txt", 3, undefined],
        ["folder", "img", 0, 0o2775],
        ["file", "x 5 Jan 12 2020 y.pdf", 12, 0o644],
        ["folder", "shared", 4096, 0o3741],
      ],
    );
  });

  it("tell the reason for a refusal by its words, and not by those of the path", () => {
    const reasons = {
      "550 /permission denied.txt: No such file or directory": "absent",
      "550 /not found.html: Permission denied": "forbidden",
      "550 The system cannot find the file specified.": "absent",
      "550 Could not get file size.": "unexplained",
      "450 /a: No such file or directory": "absent",
      "450 File busy": "busy",
      "451 /a: Append/Restart not permitted, try again": "forbidden",
      "425 Unable to build data connection: Operation not permitted": "busy",
      "550 /a: Disk quota exceeded": "full",
      "502 Command not implemented": "unsupported",
    };
    for (const [message, reason] of Object.entries(reasons))
      assert.equal(ftpReason({ code: parseInt(message), message }), reason, message);
  });

  it("give back the very bytes of any name, in any encoding", () =>
    fc.assert(
      fc.property(
        fc.uint8Array(),
        fc.constantFrom("utf8", "latin1", "windows-1251", "shift_jis"),
        (bytes, encoding) => {
          assert.deepEqual(encodeLine(decodeLine(Buffer.from(bytes), encoding), encoding), Buffer.from(bytes));
        },
      ),
    ));

  it("keep any name and size of a listing, whatever its owner and group look like", () => {
    const account = fc.constantFrom("0", "20", "33", "2001", "jan", "root", "web1", "domain users");
    const bytes = fc.oneof(fc.nat(31), fc.integer({ min: 1990, max: 4096 }), fc.maxSafeNat());
    const date = fc.constantFrom("Mar  3 09:30", "Feb 23  2001", "3 Mär 2001", "2024-01-31 09:45", "3月 2 15:13");
    const ending = fc.constantFrom("", " 5 Jan 12 2020 y");
    return fc.assert(
      fc.asyncProperty(account, account, bytes, date, name, ending, async (owner, group, size, when, stem, end) => {
        const [entry] = (await parseListing([`-rw-r--r-- 1 ${owner} ${group} ${size} ${when} ${stem}${end}`])).entries;
        assert.deepEqual([entry.name, entry.size], [stem + end, size]);
      }),
      { numRuns: 1000 },
    );
  });

  it("read any passive port and quoted folder", () =>
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 65535 }), fc.string(), (port, folder) => {
        assert.equal(parsePassivePort(`229 Entering Extended Passive Mode (|||${port}|)`), port);
        assert.equal(parsePassivePort(`227 =127,0,0,1,${port >> 8},${port & 255}`), port);
        assert.equal(parseFolderReply(`257 "${folder.replaceAll('"', '""')}" is current`), folder);
      }),
    ));

  it("call no path inside that leaves its folder, on Unix or Windows", () =>
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom("a", ".", "..", "/", "\\", " ") }), (relative) => {
        if (!isInside(relative)) return;
        assert.ok(path.posix.resolve("/site", relative).startsWith("/site/"));
        assert.ok(path.win32.resolve("C:\\site", relative).startsWith("C:\\site\\"));
      }),
    ));

  it("convert line ends wherever the chunks are cut", () =>
    fc.assert(
      fc.property(fc.array(fc.string({ unit: fc.constantFrom("a", "\r", "\n") })), (pieces) => {
        const convert = lineEndConverter("\r\n");
        const converted = [...pieces.map((piece) => convert(Buffer.from(piece))), convert()].join("");
        assert.equal(converted, pieces.join("").replace(/\r?\n/g, "\r\n"));
      }),
    ));

  it("read back a whole manifest, and no part of one", () =>
    fc.assert(
      fc.asyncProperty(fc.array(name), fc.nat(), async (files, cut) => {
        const manifest = new Manifest();
        for (const file of files) manifest.files.set(file, { sha256: "0", size: cut });
        const bytes = await encodeManifest(manifest);
        assert.deepEqual(await decodeManifest(bytes), manifest);
        assert.equal(await decodeManifest(bytes.subarray(0, cut % (bytes.length - 1))), undefined);
      }),
    ));

  it("find a login in a .netrc file", () => {
    const text = [
      "# machine host login commented password out",
      "macdef init\r\nmachine host login macro password no\r\n",
      'machine HOST login anna password "two \\"words\\"" account lab',
      "machine host\n\tlogin ben\n\tpassword #default",
      "default login anonymous password me@",
    ].join("\r\n");
    assert.deepEqual(findInNetrc(text, "host"), {
      host: "host",
      user: "anna",
      password: 'two "words"',
      account: "lab",
    });
    assert.equal(findInNetrc(text, "host", "ben").password, "#default");
    assert.equal(findInNetrc(text, "other").user, "anonymous");
    assert.equal(findInNetrc(text, "host", "carl"), undefined);
  });
});
