// Real FTP and SFTP servers on loopback, each serving a new folder. They need root.
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const path = require("node:path");
const { tempDir } = require("../../support/cleanup");
const { identity } = require("../../support/ftp-server");
const { until } = require("../../support/wait");
const { run, start, tool } = require("./programs");

/** Where scripts/install-peers.sh unpacks them. */
const UNPACKED = process.env.LABKIT_FTP_SERVERS ?? "/var/cache/labkit-ftp-servers";
const NOBODY = { uid: 65534, gid: 65534 };
const LOGIN = { user: "test", password: "pass word" };
const FRONT = "127.0.0.1";
/** Where a server listens when a proxy stands in front of it, on the same ports. */
const BACK = "127.0.0.2";
const PASSIVE_PORTS = 100;

/** A control port with the passive ports after it, below those that the system hands out. */
async function freePortBlock() {
  const isFree = (port) =>
    new Promise((resolve) => {
      const probe = net.createServer().on("error", () => resolve(false));
      probe.listen(port, FRONT, () => probe.close(() => resolve(true)));
    });
  return until(async () => {
    const first = 10_000 + 128 * Math.floor(Math.random() * 70);
    const ports = Array.from({ length: PASSIVE_PORTS + 1 }, (_, at) => first + at);
    return (await Promise.all(ports.map(isFree))).every(Boolean) && first;
  });
}

/** A folder for a server's own files, with the folder `root` that it serves. */
async function prepare() {
  const folder = tempDir();
  const root = path.join(folder, "root");
  fs.mkdirSync(root);
  fs.chmodSync(folder, 0o755);
  fs.chownSync(root, NOBODY.uid, NOBODY.gid);
  const save = (name, content, mode = 0o644) => {
    fs.writeFileSync(path.join(folder, name), Array.isArray(content) ? `${content.join("\n")}\n` : content, { mode });
    return path.join(folder, name);
  };
  const { cert, key, ca } = await identity();
  const hash = (await run("openssl", ["passwd", "-6", LOGIN.password])).trim();
  return { folder, root, save, hash, ca, cert: save("cert.pem", cert), key: save("key.pem", key) };
}

async function launch(program, args, details, options) {
  // With a socket for its input, Pure-FTPd would think that inetd had started it.
  const handle = start(program, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const isListening = async () => {
    if (handle.child.exitCode !== null) throw new Error(`${program} ended: ${handle.output}`);
    const socket = net.connect(details.port, details.host);
    const connected = await once(socket, "connect").then(Boolean, () => false);
    socket.destroy();
    return connected;
  };
  await until(isListening, program);
  return { protocol: "ftps", ...LOGIN, ...details, stop: () => handle.stop() };
}

/** Anonymous and not chrooted. `settings` are further lines of its configuration. */
async function vsftpd({ host = FRONT, protocol = "ftps", settings = "" } = {}) {
  const { root, save, cert, key, ca } = await prepare();
  const port = await freePortBlock();
  const text = `listen=YES listen_address=${host} listen_port=${port} background=NO run_as_launching_user=YES
    seccomp_sandbox=NO ftp_username=nobody ascii_upload_enable=YES ascii_download_enable=YES
    anonymous_enable=YES anon_root=${root} write_enable=YES anon_upload_enable=YES
    anon_mkdir_write_enable=YES anon_other_write_enable=YES anon_world_readable_only=NO anon_umask=022
    pasv_min_port=${port + 1} pasv_max_port=${port + PASSIVE_PORTS} pasv_address=${FRONT} ssl_enable=YES
    allow_anon_ssl=YES require_ssl_reuse=YES rsa_cert_file=${cert} rsa_private_key_file=${key} max_per_ip=0
    implicit_ssl=${protocol === "ftps-implicit" ? "YES" : "NO"} ${settings}`;
  const config = save("vsftpd.conf", text.trim().split(/\s+/));
  fs.chownSync(config, NOBODY.uid, NOBODY.gid);
  const details = { protocol, host, port, root, ca, user: "anonymous" };
  return launch(path.join(UNPACKED, "usr/sbin/vsftpd"), [config], details, NOBODY);
}

async function pureFtpd({ host = FRONT, settings = [] } = {}) {
  const { folder, root, save, hash, cert, key, ca } = await prepare();
  const port = await freePortBlock();
  const users = path.join(folder, "users.pdb");
  const passwd = save("passwd", [`${LOGIN.user}:${hash}:${NOBODY.uid}:${NOBODY.gid}::${root}/./::::::::::::`]);
  await run(path.join(UNPACKED, "usr/bin/pure-pw"), ["mkdb", users, "-f", passwd]);
  const args = [
    ...["-S", `${host},${port}`, "-p", `${port + 1}:${port + PASSIVE_PORTS}`, "-P", FRONT, "-l", `puredb:${users}`],
    ...["-E", "-H", "-Y", "1", "-2", `${cert},${key}`, "-g", path.join(folder, "pid"), ...settings],
  ];
  return launch(path.join(UNPACKED, "usr/sbin/pure-ftpd"), args, { host, port, root, ca });
}

/** With the protocol "sftp" it is an SFTP server that takes a password, and needs no account on this machine. */
async function proftpd({ host = FRONT, protocol = "ftps", settings = [] } = {}) {
  const { folder, root, save, hash, cert, key, ca } = await prepare();
  const port = await freePortBlock();
  const users = save("users", [`${LOGIN.user}:${hash}:${NOBODY.uid}:${NOBODY.gid}::${root}:/bin/sh`], 0o600);
  const hostKey = protocol === "sftp" && (await sshKey(folder, "host", ["-t", "ecdsa", "-m", "PEM"]));
  const security = hostKey
    ? ["LoadModule mod_sftp.c", "SFTPEngine on", `SFTPHostKey ${hostKey.file}`]
    : ["LoadModule mod_tls.c", "TLSEngine on", `TLSECCertificateFile ${cert}`, `TLSECCertificateKeyFile ${key}`];
  const config = save("proftpd.conf", [
    ...[`ModulePath ${UNPACKED}/usr/lib/proftpd`, `DefaultAddress ${host}`, "SocketBindTight on", `Port ${port}`],
    ...["UseIPv6 off", "UseReverseDNS off", "User nobody", "Group nogroup", "DelayEngine off", "WtmpLog off"],
    `PassivePorts ${port + 1} ${port + PASSIVE_PORTS}`,
    ...[
      `PidFile ${folder}/pid`,
      `ScoreboardFile ${folder}/scores`,
      "AuthOrder mod_auth_file.c",
      `AuthUserFile ${users}`,
    ],
    ...["RequireValidShell off", "DefaultRoot ~", "AllowOverwrite on", "TransferLog none", ...security, ...settings],
  ]);
  const details = { protocol, host, port, root, ...(hostKey ? { fingerprint: hostKey.fingerprint } : { ca }) };
  return launch(path.join(UNPACKED, "usr/sbin/proftpd"), ["-n", "-c", config], details);
}

async function ftpLab(args) {
  const handle = start(tool("ftp-lab"), args);
  return { ...JSON.parse((await handle.printed(/^\{.*\}$/m))[0]), stop: () => handle.stop() };
}

/** With a round-trip time it stands behind a slow link of its own. `settings` are further arguments of ftp-lab. */
async function pyftpdlib({ host = FRONT, roundTripMs, settings = [] } = {}) {
  const { root } = await prepare();
  const link = roundTripMs ? ["--rtt", roundTripMs] : ["--direct", host];
  const args = [root, "--tls", "--uid", NOBODY.uid, "--port", await freePortBlock(), ...link, ...settings];
  return { protocol: "ftps", root, ...(await ftpLab(args)) };
}

async function sshKey(folder, name, args = ["-t", "ed25519"], passphrase = "") {
  const file = path.join(folder, name);
  await run("ssh-keygen", ["-q", ...args, "-N", passphrase, "-f", file]);
  return { file, fingerprint: (await run("ssh-keygen", ["-lf", file])).split(" ")[1] };
}

/** SFTP alone, for the user `nobody`, by the key in `keyFile`. It has a second host key, `otherHostKey`. */
async function openSsh({ host = FRONT, passphrase, settings = "-u 022" } = {}) {
  const { folder, root, save } = await prepare();
  const port = await freePortBlock();
  const [hostKey, userKey] = [
    await sshKey(folder, "host"),
    await sshKey(folder, "user", ["-t", "ed25519", "-a", 1], passphrase),
  ];
  const otherHostKey = await sshKey(folder, "other", ["-t", "ecdsa"]);
  // sshd does not start without this empty folder, which only its service makes.
  fs.mkdirSync("/run/sshd", { recursive: true });
  const config = save("sshd_config", [
    ...[`ListenAddress ${host}:${port}`, `HostKey ${hostKey.file}`, `HostKey ${otherHostKey.file}`, "PidFile none"],
    ...[`AuthorizedKeysFile ${userKey.file}.pub`, "StrictModes no", "UsePAM no", "PasswordAuthentication no"],
    ...["AllowUsers nobody", "DisableForwarding yes", "Subsystem sftp internal-sftp"],
    `ForceCommand internal-sftp -d ${root} ${settings}`,
  ]);
  const login = { user: "nobody", password: undefined, keyFile: userKey.file, fingerprint: hostKey.fingerprint };
  const details = { protocol: "sftp", host, port, root, otherHostKey, ...login };
  return launch("/usr/sbin/sshd", ["-D", "-e", "-f", config], details);
}

/** Starts vsftpd or Pure-FTPd behind a link with a round-trip time. */
async function behindSlowLink(startServer, roundTripMs) {
  const server = await startServer({ host: BACK });
  const link = await ftpLab(["--proxy-only", "--port", server.port, "--rtt", roundTripMs]);
  return { ...server, host: FRONT, stop: () => Promise.all([link.stop(), server.stop()]) };
}

/**
 * Starts a server behind a link that counts the `bytes` of all its connections, and the `sentBytes` of the client.
 * After `breakAfter(count, action)` it passes that many more, and then calls `action` and drops every connection.
 * `callAfter` drops none.
 */
async function behindFragileLink(startServer) {
  const server = await startServer({ host: BACK });
  const sockets = new Set();
  let trap;
  const link = {
    ...server,
    host: FRONT,
    bytes: 0,
    sentBytes: 0,
    isDown: false,
    breakAfter: (count, action) => (trap = { at: link.bytes + count, action }),
    callAfter: (count, action) => (trap = { at: link.bytes + count, action, keepsLink: true }),
    mend: () => (link.isDown = trap = undefined),
    async stop() {
      for (const listener of listeners) listener.close();
      for (const socket of sockets) socket.destroy();
      await server.stop();
    },
  };
  const relay = (from, to) => {
    sockets.add(from);
    from.on("close", () => sockets.delete(from)).on("error", () => to.destroy());
    from.on("end", () => to.end());
    from.on("data", (chunk) => {
      const passing = trap && !trap.keepsLink ? chunk.subarray(0, trap.at - link.bytes) : chunk;
      link.bytes += passing.length;
      to.write(passing);
      if (!trap || link.bytes < trap.at) return;
      const { action, keepsLink } = trap;
      trap = undefined;
      action();
      if (!keepsLink) for (const socket of sockets) socket.destroy();
    });
  };
  const options = { allowHalfOpen: true, noDelay: true };
  const listeners = Array.from({ length: PASSIVE_PORTS + 1 }, (_, at) =>
    net
      .createServer(options, (client) => {
        if (link.isDown) return client.destroy();
        const upstream = net.connect({ host: BACK, port: server.port + at, ...options });
        client.on("data", (chunk) => (link.sentBytes += chunk.length));
        relay(client, upstream);
        relay(upstream, client);
      })
      .listen(server.port + at, FRONT),
  );
  await Promise.all(listeners.map((listener) => once(listener, "listening")));
  return link;
}

/** Lets the server's user change what a test has put in its folder. */
function giveToServer(folder) {
  fs.lchownSync(folder, NOBODY.uid, NOBODY.gid);
  // As bytes, since a name need not be UTF-8.
  for (const name of fs.lstatSync(folder).isDirectory() ? fs.readdirSync(folder, "buffer") : []) {
    giveToServer(Buffer.concat([Buffer.from(folder), Buffer.from("/"), name]));
  }
}

module.exports = { behindFragileLink, behindSlowLink, giveToServer, openSsh, proftpd, pureFtpd, pyftpdlib, vsftpd };
