// lab-link-check against linkinator, on a made-up site with planted faults. No link in it leaves the site.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const http = require("node:http");
const { seededRandom } = require("../../dist/src/base/random");
const { run, start } = require("../peers/support/programs");
const { afterTest } = require("../support/cleanup");
const { startNode } = require("../support/flow");
const { writeTree } = require("../support/tree");
const { benchmark, loopDelayMs, race, report, reportRatio, timeMs } = require("./measure");

const PROSE = "<p>The <em>quick</em> brown fox jumps over the lazy dog, and logs its pressure.</p>\n".repeat(50);
/** A plain static server, in a process of its own. It keeps idle connections: linkinator takes a closed one for a fault. */
const SERVER = `const express = require(${JSON.stringify(require.resolve("express"))});
const server = express().use(express.static(".")).listen(0, "127.0.0.1", () => console.log("port " + server.address().port));
server.keepAliveTimeout = 0;`;

/** Seven links on each page, and a fault of one of four kinds on every 25th. */
function makeSite(pageCount) {
  const random = seededRandom(pageCount);
  const name = (at) => (at === 0 || at >= pageCount ? "index.html" : `part-${at % 20}/page-${at}.html`);
  const anyPage = () => `/${name(Math.floor(random() * pageCount))}`;
  const files = { "style.css": "p { margin: 1em }", "app.js": "" };
  const faults = [];
  for (let at = 0; at < pageCount; at++) {
    let [link, image] = [anyPage(), `/images/${at % 100}.png`];
    files[image.slice(1)] = "image";
    const kind = at % 25 === 24 ? Math.floor(at / 25) % 4 : -1;
    if (kind === 0) link = `/gone-${at}.html`;
    if (kind === 1) link = `/${name(at - 1).replace("page", "Page")}`;
    if (kind === 2) link = `/${name(2 * at + 3)}#gone-${at}`;
    if (kind === 3) image = `/images/gone-${at}.png`;
    if (kind >= 0) faults.push(kind === 3 ? image : link);
    const links = [`/${name(2 * at + 1)}`, `/${name(2 * at + 2)}`, `${anyPage()}#title`, link];
    files[name(at)] =
      `<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="/style.css"><script src="/app.js"></script>` +
      `<h1 id="title">Page ${at}</h1>${PROSE}<img src="${image}">${links.map((href) => `<a href="${href}">more</a>`).join("")}`;
  }
  return { localDir: writeTree(files), faults: faults.sort() };
}

function pathsOf(urls) {
  return [...new Set(urls.map((url) => url.replace(/^(http:\/\/[^/]+)?\/?/, "/")))].sort();
}

async function finalMemoryMb(localDir) {
  const script = `require(${JSON.stringify(require.resolve("../../dist/src/web/links/check"))})
    .checkLinks({ site: { localDir: "." } }).then(() => console.log(process.memoryUsage.rss() / 1e6))`;
  return Number(await run(process.execPath, ["-e", script], { cwd: localDir }));
}

benchmark(async () => {
  const { check } = await import("linkinator");
  const node = await startNode("lab-link-check");
  const ours = async (site, faults) => {
    const { payload } = await node.one(site);
    assert.deepEqual(pathsOf(payload.broken.map(({ url }) => url)), faults);
  };
  const { localDir, faults } = makeSite(1000);

  const large = makeSite(10_000);
  const checkLarge = () => ours({ localDir: large.localDir }, large.faults);
  report("1,000 pages, memory of a process that has checked them", await finalMemoryMb(localDir), { unit: "MB" });
  report("10,000 pages, the same", await finalMemoryMb(large.localDir), { unit: "MB" });
  const usualMs = await timeMs(() => ours({ localDir }, faults));
  report("10,000 pages", (await timeMs(checkLarge, 3)) / usualMs, { unit: "times 1,000 pages", atMost: 12 });
  report("10,000 pages, event loop held", await loopDelayMs(checkLarge), { unit: "ms", atMost: 50 });

  const server = start(process.execPath, ["-e", SERVER], { cwd: localDir });
  afterTest(() => server.stop());
  const url = `http://127.0.0.1:${(await server.printed(/port (\d+)/))[1]}/`;

  for (const [name, site] of Object.entries({ folder: { localDir }, server: { url } })) {
    let found;
    const theirs = async () => {
      const { links } = await check({
        path: site.url ?? localDir,
        recurse: true,
        checkFragments: true,
        checkCss: true,
      });
      found = pathsOf(links.filter(({ state }) => state === "BROKEN").map((link) => link.url.replace(localDir, "")));
    };
    const [oursMs, theirsMs] = await race(() => ours(site, faults), theirs);
    reportRatio(`1,000 pages, 7,000 links, ${name}`, oursMs, "linkinator", theirsMs, 0.5);
    report("planted faults that we find", faults.length, {
      note: `linkinator ${faults.filter((fault) => found.includes(fault)).length}`,
    });
    report("faults that only linkinator finds", found.filter((fault) => !faults.includes(fault)).length, { atMost: 0 });
  }

  // What no client can save: the same requests, with nothing read from the answers.
  const agent = new http.Agent({ keepAlive: true, maxSockets: 16 });
  const get = (file) =>
    new Promise((resolve, reject) =>
      http.get(url + file, { agent }, (response) => response.resume().on("end", resolve)).on("error", reject),
    );
  const pages = fs.readdirSync(localDir, { recursive: true }).filter((file) => file.includes("."));
  report("only fetching the site's files from the server", await timeMs(() => Promise.all(pages.map(get))), {
    unit: "ms",
  });
});
