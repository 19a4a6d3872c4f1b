// A site on a real server, whose disk is compared after every run with what the run claimed.
const assert = require("node:assert/strict");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { adopt, deploy, rollBack } = require("../../../dist/src/ftp/deploy/deploy");
const { writeTree } = require("../../support/tree");
const { giveToServer } = require("./ftp-servers");

const MANIFEST = /^[._]labkit-manifest$/;
const OURS = /(^|\/)[._]labkit-/;
const FOLDER = "folder";
const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** Each path below a folder, "" being the folder itself, with its `content` as a hash and its `mode`. */
function snapshot(folder) {
  const found = new Map();
  // As bytes, since a name need not be UTF-8.
  const visit = (file, name) => {
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stats || MANIFEST.test(name)) return;
    found.set(name, {
      content: stats.isDirectory() ? FOLDER : digest(fs.readFileSync(file)),
      mode: stats.mode & 0o7777,
    });
    for (const child of stats.isDirectory() ? fs.readdirSync(file, "buffer") : []) {
      visit(Buffer.concat([file, Buffer.from("/"), child]), `${name && `${name}/`}${child}`);
    }
  };
  visit(Buffer.from(folder), "");
  return found;
}

const filesOf = (tree) =>
  new Map([...tree].flatMap(([name, { content }]) => (content === FOLDER ? [] : [[name, content]])));

class AuditedSite {
  /** Each content that a path has had in a source, or was given by hand. */
  #wholeContents = new Set();
  #sources = new Map();
  /** What was put there by hand, and no source has replaced. */
  #theirs = new Map();

  /** @param expectedWarnings matches every warning that the server's settings justify. */
  constructor(server, pool, { expectedWarnings, ...options }) {
    Object.assign(this, { server, pool, options, expectedWarnings });
    this.live = path.join(server.root, options.remoteDir);
  }

  /** The local folder that holds these files. */
  source(files) {
    if (!this.#sources.has(files)) this.#sources.set(files, writeTree(files));
    for (const entry of filesOf(snapshot(this.#sources.get(files)))) this.#wholeContents.add(String(entry));
    return this.#sources.get(files);
  }

  /** Puts files in the live folder as the site's owner would, with another program. */
  addByHand(files, modes = {}) {
    writeTree(files, this.live);
    giveToServer(path.dirname(this.live));
    for (const [name, content] of Object.entries(files)) {
      if (!name.endsWith("/")) this.#theirs.set(name, digest(content));
      this.#wholeContents.add(String([name, digest(content)]));
    }
    for (const [name, mode] of Object.entries(modes)) fs.chmodSync(path.join(this.live, name), mode);
  }

  modeOf(name) {
    return fs.statSync(path.join(this.live, name)).mode & 0o7777;
  }

  /** A deploy that must succeed. */
  async publish(files, more = {}, what = "") {
    const localDir = this.source(files);
    const before = snapshot(this.live);
    const result = await deploy(this.pool, { ...this.options, localDir, ...more });
    const [source, after] = [filesOf(snapshot(localDir)), snapshot(this.live)];
    assert.deepEqual([...result.uploaded, ...result.unchanged].sort(), [...source.keys()].sort(), what);
    for (const name of result.deleted) assert.ok(!filesOf(after).has(name), `${name} is not deleted ${what}`);
    // After a run that was cut off, this one first finishes that, and reports only its own part.
    if (!this.isUnsettled) {
      const gone = [...filesOf(before).keys()].filter((name) => !filesOf(after).has(name));
      assert.deepEqual(gone.sort(), result.deleted, what);
      for (const name of result.unchanged) assert.equal(before.get(name)?.content, source.get(name), name);
    }
    this.#assertExact(source, what);
    this.#assertModesKept(before, after, result, more.sendExecuteBit);
    return result;
  }

  /** A deploy that may be cut off. Gives its error. */
  async attempt(pool, files, more = {}) {
    this.isUnsettled = true;
    const options = { ...this.options, localDir: this.source(files), ...more };
    return deploy(pool, options).then(
      () => undefined,
      (error) => error,
    );
  }

  /** A deploy that must be refused, and change nothing beside or in the live folder. */
  async refuses(files, expected, more = {}) {
    const before = snapshot(path.dirname(this.live));
    await assert.rejects(deploy(this.pool, { ...this.options, localDir: this.source(files), ...more }), expected);
    assert.deepEqual(snapshot(path.dirname(this.live)), before);
  }

  async rollBackTo(files) {
    const result = await rollBack(this.pool, this.options);
    assert.equal(result.rolledBack, true);
    this.#assertExact(filesOf(snapshot(this.source(files))), "after a rollback");
    this.#assertWarnings(result);
  }

  async adopt(files) {
    const before = snapshot(this.live);
    const result = await adopt(this.pool, { ...this.options, localDir: this.source(files) });
    assert.deepEqual(snapshot(this.live), before);
    const source = [...filesOf(snapshot(this.source(files)))];
    const where = (isSame) =>
      source.flatMap(([name, content]) => ((before.get(name)?.content === content) === isSame ? name : []));
    assert.deepEqual([result.unchanged, result.differing], [where(true).sort(), where(false).sort()]);
    for (const name of result.unchanged) this.#theirs.delete(name);
    return result;
  }

  /** Every file is one that some source had, and with `versions` they are all from the same one. */
  assertWhole(what, versions) {
    // Between the renames of a swap, the site is the previous version.
    const previous = [".", "_"].map((prefix) => path.join(this.live, `../${prefix}site.labkit-previous`));
    const folder = [this.live, ...previous].find((each) => fs.existsSync(each));
    const files = [...filesOf(snapshot(folder))].filter(([name]) => !OURS.test(name) && !this.#theirs.has(name));
    for (const entry of files) assert.ok(this.#wholeContents.has(String(entry)), `${entry[0]} is broken ${what}`);
    const isVersion = (version) => {
      const source = filesOf(snapshot(this.source(version)));
      return source.size === files.length && files.every(([name, content]) => source.get(name) === content);
    };
    if (versions) assert.ok(versions.some(isVersion), `versions are mixed ${what}`);
  }

  #assertExact(source, what) {
    for (const name of source.keys()) this.#theirs.delete(name);
    const after = snapshot(this.live);
    assert.deepEqual(filesOf(after), new Map([...source, ...this.#theirs]), what);
    const beside = fs
      .readdirSync(path.dirname(this.live))
      .filter((name) => !/^(site|[._]site\.labkit-previous)$/.test(name));
    assert.deepEqual([beside, [...after.keys()].filter((name) => OURS.test(name))], [[], []], what);
    this.isUnsettled = false;
  }

  #assertModesKept(before, after, result, mayChangeExecuteBits) {
    const mask = mayChangeExecuteBits ? 0o7666 : 0o7777;
    for (const [name, { content, mode }] of before) {
      const now = after.get(name);
      if (!now || (now.content === FOLDER) !== (content === FOLDER) || (now.mode & mask) === (mode & mask)) continue;
      const claim = `${path.join(this.options.remoteDir, name)} has the permissions ${now.mode.toString(8)} `;
      assert.ok(
        result.warnings.some((text) => text.includes(claim)),
        `${claim}in place of ${mode.toString(8)}, unannounced`,
      );
    }
    this.#assertWarnings(result);
  }

  #assertWarnings({ warnings }) {
    assert.deepEqual(
      warnings.filter((text) => !this.expectedWarnings?.test(text)),
      [],
    );
  }
}

module.exports = { AuditedSite, snapshot };
