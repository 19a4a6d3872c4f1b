// A small FTP and FTPS server on loopback that serves a temporary folder, and misbehaves on request.
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const path = require("node:path");
const tls = require("node:tls");
const { RemoteServer } = require("../../dist/src/ftp/remote/server");
const { afterTest, tempDir } = require("./cleanup");

const HOST = "127.0.0.1";
const LOGIN = { user: "test", password: "s3cret pass" };
const identities = new Map();

/** A self-signed certificate for loopback, or for another name: `{cert, key, ca, fingerprint}`. `ca` is its file. */
function identity(name = "localhost") {
  const make = async () => {
    const altNames = [{ type: 2, value: name }, ...(name === "localhost" ? [{ type: 7, ip: HOST }] : [])];
    const options = { keyType: "ec", algorithm: "sha256", extensions: [{ name: "subjectAltName", altNames }] };
    const { cert, private: key } = await require("selfsigned").generate([{ name: "commonName", value: name }], options);
    const ca = path.join(tempDir(), "ca.pem");
    fs.writeFileSync(ca, cert);
    const fingerprint = new (require("node:crypto").X509Certificate)(cert).fingerprint256;
    return { cert, key, ca, fingerprint, secureContext: tls.createSecureContext({ cert, key }) };
  };
  if (!identities.has(name)) identities.set(name, make());
  return identities.get(name);
}

function listLine(file) {
  const stats = fs.lstatSync(file);
  const type = stats.isSymbolicLink() ? "l" : stats.isDirectory() ? "d" : "-";
  const mode = [..."rwxrwxrwx"].map((letter, at) => (stats.mode & (0o400 >> at) ? letter : "-")).join("");
  return `${type}${mode} 1 ftp ftp ${stats.size} Jan 01 2024 ${path.basename(file)}`;
}

/** One client. A method named after a command gives its reply; one that throws gives 550. */
class Connection {
  folder = "/";
  offset = 0;
  #queue = Promise.resolve();

  constructor(server, socket) {
    this.server = server;
    this.attach(socket);
  }

  attach(socket) {
    let rest = "";
    this.socket = this.server.track(socket).on("data", (chunk) => {
      const lines = (rest + chunk.toString("latin1")).split("\r\n");
      rest = lines.pop();
      for (const line of this.server.dropsPipelined ? lines.slice(0, 1) : lines) {
        this.#queue = this.#queue.then(() => this.#handle(Buffer.from(line, "latin1").toString(this.server.encoding)));
      }
    });
    socket.on("close", () => this.listener?.close());
  }

  reply(text) {
    this.socket.write(`${text}\r\n`, this.server.encoding);
  }

  /** Drops the connection, as a broken link does. */
  cut() {
    this.socket.destroy();
    this.dataSocket?.destroy();
  }

  async #handle(line) {
    if (this.socket.destroyed) return;
    const [, verb, argument] = /^(\S*) ?(.*)$/s.exec(line);
    this.server.commands.push(line);
    const usual = async () => (/^[A-Z]+$/.test(verb) && this[verb] ? this[verb](argument) : "502 Unknown command");
    const reply = await Promise.resolve()
      .then(() => (this.server.on[verb] ?? this.server.on.any ?? usual)(argument, usual, this, verb))
      .catch((error) => `550 ${error.code ?? error.message}`);
    if (typeof reply === "string") this.reply(reply);
  }

  local(remote) {
    const findName = (folder, name) =>
      (this.server.ignoresCase &&
        fs.existsSync(folder) &&
        fs.readdirSync(folder).find((other) => other.toLowerCase() === name.toLowerCase())) ||
      name;
    const names = path.posix.resolve(this.folder, remote).split("/");
    return names.reduce((folder, name) => path.join(folder, findName(folder, name)), this.server.root);
  }

  secure(socket, { secureContext } = this.server.identity) {
    return this.server.track(new tls.TLSSocket(socket, { isServer: true, secureContext }));
  }

  async openData() {
    const plain = await this.arrival();
    this.reply("150 Go ahead");
    return (this.dataSocket = this.isProtected ? this.secure(plain, this.server.dataIdentity) : plain);
  }

  async sendData(bytes, reply = "226 Done") {
    const socket = (await this.openData()).resume();
    // With nothing to write, `end` would not wait for the handshake.
    if (socket.encrypted) socket.once("secure", () => setImmediate(() => socket.end(bytes)));
    else socket.end(bytes);
    return reply;
  }

  sendListing(names) {
    return this.sendData(names.map((name) => `${listLine(this.local(name))}\r\n`).join(""));
  }

  async receiveData(file, flags, maxBytes = Infinity) {
    let position = this.offset;
    this.offset = 0;
    const descriptor = fs.openSync(this.local(file), flags ?? (position ? "r+" : "w"));
    try {
      for await (const chunk of await this.openData()) {
        const written = fs.writeSync(descriptor, chunk, 0, Math.min(chunk.length, maxBytes), position);
        position += written;
        this.server.bytesStored += written;
        if ((maxBytes -= written) === 0) break;
      }
    } finally {
      fs.closeSync(descriptor);
    }
    return "226 Done";
  }

  async listen() {
    this.listener?.close();
    const listener = (this.listener = net.createServer({ noDelay: true }));
    const arrived = once(listener, "connection").then(([socket]) => (listener.close(), this.server.track(socket)));
    this.arrival = () => arrived;
    await once(listener.listen(0, HOST).unref(), "listening");
    return listener.address().port;
  }

  names(flags) {
    return fs.readdirSync(this.local(".")).filter((name) => flags === "-a" || !name.startsWith("."));
  }

  AUTH() {
    if (this.server.protocol === "ftp") return "502 No TLS here";
    this.reply("234 Go ahead");
    this.attach(this.secure(this.socket.removeAllListeners("data")));
  }
  USER = (user) => ((this.user = user), "331 Password, please");
  PASS = (password) =>
    this.user === LOGIN.user && password === LOGIN.password ? "230 Welcome" : "530 Login incorrect";
  PBSZ = () => "200 OK";
  PROT = (level) => ((this.isProtected = level === "P"), "200 OK");
  TYPE = () => "200 OK";
  NOOP = () => "200 OK";
  FEAT = () => "211-Features\r\n SIZE\r\n211 End";
  PWD = () => `257 "${this.folder}"`;
  EPSV = async () => `229 Passive (|||${await this.listen()}|)`;
  PASV = () => this.listen().then((port) => `227 Passive (127,0,0,9,${port >> 8},${port & 255})`);
  PORT(address) {
    const [high, low] = address.split(",").slice(4).map(Number);
    this.arrival = () => this.server.track(net.connect(256 * high + low, HOST));
    return "200 OK";
  }
  CWD(folder) {
    if (!fs.statSync(this.local(folder)).isDirectory()) return "550 Not a folder";
    this.folder = path.posix.resolve(this.folder, folder);
    return "250 OK";
  }
  LIST = (flags) => this.sendListing(this.names(flags));
  NLST = (flags) => this.sendData(this.names(flags).join("\r\n"));
  SIZE(file) {
    const stats = fs.statSync(this.local(file));
    return stats.isFile() ? `213 ${stats.size}` : "550 Not a file";
  }
  MDTM = (file) => `213 ${fs.statSync(this.local(file)).mtime.toISOString().replace(/\D/g, "").slice(0, 14)}`;
  REST = (offset) => ((this.offset = Number(offset)), "350 OK");
  RETR(file) {
    const start = this.offset;
    this.offset = 0;
    return this.sendData(fs.readFileSync(this.local(file)).subarray(start));
  }
  STOR = (file) => this.receiveData(file);
  APPE = (file) => this.receiveData(file, "a");
  DELE = (file) => (fs.unlinkSync(this.local(file)), "250 OK");
  MKD = (folder) => (fs.mkdirSync(this.local(folder)), "257 OK");
  RMD = (folder) => (fs.rmdirSync(this.local(folder)), "250 OK");
  RNFR(from) {
    this.from = undefined;
    fs.lstatSync(this.local(from));
    this.from = this.local(from);
    return "350 OK";
  }
  RNTO(to) {
    if (!this.from) return "503 RNFR first";
    const found = this.local(to);
    if (this.server.cannotReplace && found !== this.from && fs.existsSync(found)) return "553 It exists";
    fs.renameSync(this.from, found === this.from ? path.join(path.dirname(found), path.basename(to)) : found);
    return "250 OK";
  }
  SITE(line) {
    const [, mode, file] = /^CHMOD (\d+) (.*)$/.exec(line);
    fs.chmodSync(this.local(file), parseInt(mode, 8));
    return "200 OK";
  }
}

/**
 * Starts a server for the current test. It gives `root`, the folder that it serves; `commands`, all that it was
 * sent; and `nodes(settings)`, the config nodes that reach it, the FTP server's with the id "server".
 *
 * With `outlivesTest` it runs until the process ends.
 *
 * Its quirks: `ignoresCase`, `cannotReplace`, `dropsPipelined`, `maxConnections`, `encoding`, `greeting`.
 * `on.VERB = (argument, usual, connection) => reply` replaces a command, and `on.any` all the others.
 */
async function startFtpServer({ protocol = "ftps", certificateFor, outlivesTest = false, ...quirks } = {}) {
  const sockets = new Set();
  const server = {
    ...{ protocol, host: HOST, ...LOGIN, root: tempDir(), encoding: "utf8", maxConnections: Infinity },
    ...{ on: {}, commands: [], connections: new Set(), connectionCount: 0, bytesStored: 0, ...quirks },
    identity: protocol === "ftp" ? undefined : await identity(certificateFor),
    track(socket) {
      sockets.add(socket);
      return socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
    },
    /** The arguments of every such command so far. */
    sent: (verb) =>
      server.commands.filter((line) => line.split(" ")[0] === verb).map((line) => line.slice(verb.length + 1)),
    nodes: (settings) => serverNodes(server, settings),
  };
  const listener = net.createServer({ noDelay: true }, (socket) => {
    server.connectionCount++;
    if (server.connections.size >= server.maxConnections) return server.track(socket).resume().end("421 Too many\r\n");
    const connection = new Connection(server, server.track(socket));
    if (protocol === "ftps-implicit") connection.attach(connection.secure(socket.removeAllListeners("data")));
    server.connections.add(connection);
    socket.on("close", () => server.connections.delete(connection));
    connection.reply(server.greeting ?? "220 Ready");
  });
  await once(listener.listen(0, HOST), "listening");
  const stop = () => {
    listener.close();
    // Newest first, so that each TLS socket goes before the plain one beneath it.
    for (const socket of [...sockets].reverse()) socket.destroy();
  };
  if (!outlivesTest) afterTest(stop);
  return Object.assign(server, { port: listener.address().port, ca: server.identity?.ca });
}

/** The config nodes for any test server: lab-ftp-server with the id "server", and a tls-config that trusts `ca`. */
function serverNodes({ protocol, host, port, user, password, keyFile, ca, fingerprint }, settings = {}) {
  const server = {
    id: "server",
    type: "lab-ftp-server",
    protocol,
    host,
    port,
    fingerprint,
    keyFile,
    login: keyFile && "key",
  };
  const trust = { id: "trust", type: "tls-config", cert: "", key: "", ca, verifyservercert: true };
  return [{ ...server, tls: ca && "trust", credentials: { user, password }, ...settings }, ...(ca ? [trust] : [])];
}

/** A pool for the current test on any test server, to call src/ftp without a flow. */
function connectTo(server, { connections = 4, retries = 4, ...rest } = {}) {
  const { protocol, host, port, user, password, keyFile, ca, fingerprint } = server;
  const login = async () => ({ user, password, privateKey: keyFile && fs.readFileSync(keyFile, "utf8") });
  const trust = ca && { ca: fs.readFileSync(ca) };
  const endpoint = { protocol, host, port, login, timeoutMs: 20_000, tls: trust, fingerprint };
  const pool = new RemoteServer({ ...endpoint, ...rest }, connections, retries);
  afterTest(() => pool.close());
  return pool;
}

module.exports = { connectTo, identity, serverNodes, startFtpServer };
