// Every server here is on loopback, and names are resolved by a stand-in that knows no other address.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const zlib = require("node:zlib");
const { isPrivateAddress } = require("../../../dist/src/web/links/addresses");
const { checkLinks } = require("../../../dist/src/web/links/check");
const { Journal } = require("../../../dist/src/web/links/journal");
const { retryAfterMs } = require("../../../dist/src/web/links/replies");
const { tempDir } = require("../../support/cleanup");
const { writeTree } = require("../../support/tree");
const { sleep, until } = require("../../support/wait");
const { pageLinking, startWebServer } = require("../../support/web-server");

const HTML = { "content-type": "text/html" };
const moved = (location, headers) => [302, { location, ...headers }];
const never = () => undefined;

async function resolve(hostname) {
  if (hostname === "loopback.test") return [{ address: "127.0.0.1", family: 4 }];
  throw Object.assign(new Error(hostname), { code: hostname === "offline.test" ? "EAI_AGAIN" : "ENOTFOUND" });
}

function verdicts({ broken, unverified }, origin = "") {
  const lines = (state, findings) =>
    findings.map(({ url, reason }) => `${url.replace(origin, "")} ${state}: ${reason}`);
  return [...lines("broken", broken), ...lines("unverified", unverified)];
}

function checkExternal(links, options = {}) {
  const localDir = writeTree({ "a.html": pageLinking(...links), "b.html": pageLinking(...links) });
  return checkLinks({ site: { localDir }, external: true, allowPrivate: true, resolve, ...options });
}

/** Links to each route of a new server, and gives the verdicts and what the server saw. */
async function askServer(routes, options) {
  const { url, requests } = await startWebServer(routes);
  const paths = Object.keys(routes).filter((route) => route !== "/robots.txt");
  const result = await checkExternal(
    paths.flatMap((route) => [url + route, `${url}${route}#part`]),
    options,
  );
  return { found: verdicts(result, url), requests, result };
}

describe("checking a site on a server", () => {
  it("crawls the folder of the URL, reads each page once, and only asks about the rest", async () => {
    const { url, requests } = await startWebServer({
      "/robots.txt": [200, {}, "User-agent: *\nDisallow: /"],
      "/lab": moved("/lab/"),
      "/lab/": `<link href=/style.css><img src=a.png>${pageLinking("b", "old#x", "b#y", "/other", "private", "no")}`,
      "/lab/old": moved("b"),
      "/lab/b": [200, { ...HTML, "content-encoding": "gzip" }, zlib.gzipSync(`<p id=x>${pageLinking("./", "c.cgi")}`)],
      "/lab/c.cgi": pageLinking("gone"),
      "/lab/a.png": [200, { "content-type": "image/png" }],
      "/lab/private": 401,
      "/lab/no": 403,
      "/other": pageLinking("unseen"),
      "/style.css": [200, { "content-type": "text/css" }, "p{background:url(bg.png)}"],
    });
    const result = await checkLinks({ site: { url: `${url}/lab` }, resolve });
    assert.deepEqual(verdicts(result, url), [
      "/bg.png broken: HTTP 404 Not Found",
      '/lab/b#y broken: the page has no anchor "y"',
      "/lab/gone broken: HTTP 404 Not Found",
      "/lab/no broken: HTTP 403 Forbidden",
      "/lab/private unverified: HTTP 401 Unauthorized",
    ]);
    assert.equal(result.pages, 3);
    assert.equal(new Set(requests).size, requests.length);
    assert.ok(!requests.includes("GET /lab/a.png"));
  });

  it("lets a redirect's fragment replace the link's, and keeps the link's where it has none", async () => {
    const { url } = await startWebServer({
      "/": pageLinking("old#intro", "older#intro", "bare#intro", "plain#intro", "wrong"),
      "/old": moved("/new#part2"),
      "/older": moved("/plain#part2"),
      "/bare": moved("/new#"),
      "/plain": moved("/new"),
      "/wrong": moved("/new#part3"),
      "/new": "<p id=part2>",
    });
    assert.deepEqual(verdicts(await checkLinks({ site: { url } }), url), [
      '/plain#intro broken: the page has no anchor "intro"',
      '/wrong broken: redirects to the anchor "part3", which the page lacks',
    ]);
  });

  it("follows a Refresh header, and knows XHTML by its type", async () => {
    const { url } = await startWebServer({
      "/": [200, { ...HTML, refresh: "0; url=next" }, "<p>"],
      "/next": [200, { "content-type": "application/xhtml+xml" }, '<script/><a href="gone"/>'],
    });
    assert.deepEqual(verdicts(await checkLinks({ site: { url } }), url), ["/gone broken: HTTP 404 Not Found"]);
  });

  it("covers the whole site where its start moves deeper", async () => {
    const { url } = await startWebServer({ "/": moved("/en/"), "/en/": pageLinking("/de/"), "/de/": pageLinking("x") });
    assert.deepEqual(verdicts(await checkLinks({ site: { url } }), url), ["/de/x broken: HTTP 404 Not Found"]);
  });

  it("fails where the start gives no page, and on endless pages", async () => {
    const { url } = await startWebServer({ "/": 500, "*": (request) => pageLinking(`${request.url}x`) });
    await assert.rejects(checkLinks({ site: { url } }), { code: "LAB_SITE_UNREACHABLE", message: /HTTP 500/ });
    await assert.rejects(checkLinks({ site: { url: `${url}/x` }, maxPages: 5 }), { code: "LAB_LIMIT" });
  });

  it("is not clean where our network fails halfway", async () => {
    const { port } = await startWebServer({ "/": [200, { ...HTML, connection: "close" }, pageLinking("a")] });
    const names = ["loopback.test"];
    const site = { url: `http://loopback.test:${port}` };
    const result = await checkLinks({ site, resolve: () => resolve(names.pop() ?? "offline.test") });
    assert.deepEqual(verdicts(result, site.url), ["/a broken: the name server did not answer"]);
  });

  it("stops reading a page that inflates past the limit", async () => {
    const huge = Buffer.concat(Array(21).fill(zlib.gzipSync(Buffer.alloc(1e6))));
    const { url } = await startWebServer({
      "/": pageLinking("a"),
      "/a": [200, { ...HTML, "content-encoding": "gzip" }, huge],
    });
    assert.match(verdicts(await checkLinks({ site: { url } }), url).join(), /^\/a unverified: larger than 20 MB/);
  });
});

describe("external links", () => {
  it("are left alone unless asked for", async () => {
    const { requests, result } = await askServer({ "/a": 404 }, { external: false });
    assert.deepEqual([requests, result.clean, result.skipped], [[], true, 2]);
  });

  it("are asked for once, with GET only where HEAD is refused", async () => {
    const headless = (refuse) => (request) => (request.method === "HEAD" ? refuse(request) : 200);
    const { found, requests } = await askServer({
      "/a": 200,
      "/b": headless(() => 405),
      "/c": headless(() => 404),
      "/d": moved("/a"),
      "/e": headless(() => 400),
    });
    assert.deepEqual(found, []);
    assert.deepEqual(requests.sort(), [
      "GET /b",
      "GET /c",
      "GET /e",
      "GET /robots.txt",
      "HEAD /a",
      "HEAD /b",
      "HEAD /c",
      "HEAD /d",
      "HEAD /e",
    ]);
    assert.deepEqual((await askServer({ "/": headless((request) => void request.socket.destroy()) })).found, []);
  });

  it("are broken or unverified by what the host says", async () => {
    const { found } = await askServer({
      "/403": 403,
      "/410": 410,
      "/429": 429,
      "/500": 500,
      "/999": 999,
      "/cookies": moved("/cookies", { "set-cookie": "a=b" }),
      "/file": moved("file:///a.txt"),
      "/loop": moved("/loop"),
      "/moved": moved("/410"),
    });
    assert.deepEqual(found, [
      "/410 broken: HTTP 410 Gone",
      "/500 broken: HTTP 500 Internal Server Error",
      "/loop broken: redirects without end",
      "/moved broken: HTTP 410 Gone",
      "/403 unverified: HTTP 403 Forbidden",
      "/429 unverified: HTTP 429 Too Many Requests",
      "/999 unverified: HTTP 999",
      "/cookies unverified: the host insists on cookies",
      "/file unverified: redirects to something other than a web address",
    ]);
  });

  it("tell a dead host from a fault of our own network", async () => {
    const { url } = await startWebServer({ "/": (request) => void request.socket.destroy() });
    assert.deepEqual(verdicts(await checkExternal([`${url}/`, "http://gone.test/", "http://offline.test/"]), url), [
      "/ broken: connection closed without an answer",
      "http://gone.test/ broken: no such host",
      "http://offline.test/ unverified: the name server did not answer",
    ]);
  });

  it("time out", async () => {
    assert.deepEqual((await askServer({ "/": never }, { timeoutMs: 50 })).found, ["/ broken: no answer in 0.05 s"]);
  });

  it("obey robots.txt, and do not hold a deploy back for it", async () => {
    const robots = "User-agent: *\nDisallow: /\n\nUser-agent: labkit-link-check\nDisallow: /no\nAllow: /no/but";
    const routes = { "/robots.txt": [200, {}, robots], "/no": 404, "/no/but": 200, "/via": moved("/no") };
    const { found, requests, result } = await askServer(routes);
    assert.deepEqual(
      found,
      ["/no", "/via"].map((url) => `${url} unverified: the host's robots.txt bars robots`),
    );
    assert.deepEqual([requests.sort(), result.clean], [["GET /robots.txt", "HEAD /no/but", "HEAD /via"], true]);
  });

  for (const [name, robots, why] of [
    ["fails", 503, "HTTP 503 Service Unavailable"],
    ["is cut off", (request) => void request.socket.destroy(), "connection closed without an answer"],
    ["leads to a dead host", moved("http://gone.test/robots.txt"), "no such host"],
  ]) {
    it(`are not asked for where robots.txt ${name}`, async () => {
      const { found, requests } = await askServer({ "/robots.txt": robots, "/a": 404 });
      assert.deepEqual(found, [`/a unverified: not tried, as the host's robots.txt cannot be read: ${why}`]);
      assert.deepEqual(requests, ["GET /robots.txt"]);
    });
  }

  it("are asked for where robots.txt is forbidden or redirects without end", async () => {
    for (const robots of [403, moved("/robots.txt")]) {
      assert.deepEqual((await askServer({ "/robots.txt": robots, "/a": 410 })).found, ["/a broken: HTTP 410 Gone"]);
    }
  });

  it("keep to the limit for each host", async () => {
    let [open, most] = [0, 0];
    const slow = async () => {
      most = Math.max(most, ++open);
      await until(() => most >= 2);
      await sleep(5);
      open--;
      return 200;
    };
    await askServer(Object.fromEntries([..."abcdefgh"].map((name) => [`/${name}`, slow])), { perHost: 2 });
    assert.equal(most, 2);
  });

  it("wait as long as Retry-After says", async () => {
    const times = [];
    const { found } = await askServer({
      "/": () => (times.push(performance.now()) > 1 ? 200 : [429, { "retry-after": 1 }]),
    });
    assert.deepEqual(found, []);
    assert.ok(times[1] - times[0] >= 1000);
    const headers = { "retry-after": "Thu, 01 Jan 1970 00:00:30 GMT" };
    assert.equal(retryAfterMs({ status: 503, headers }, 10_000), 20_000);
  });

  it("leave a host in peace that asks for a long wait", async () => {
    const busy = [503, { "retry-after": 3600 }];
    const { result, requests } = await askServer({ "/a": busy, "/b": busy, "/c": busy }, { perHost: 1 });
    assert.deepEqual([result.unverified.length, requests], [3, ["GET /robots.txt", "HEAD /a"]]);
  });
});

describe("the guard against private addresses", () => {
  it("knows them in every form, from the text alone", () => {
    const hidden = `0.0.0.0 10.1.2.3 100.64.0.1 127.9.9.9 169.254.0.7 172.16.0.1 172.31.255.255 192.168.1.1 224.0.0.1
      255.255.255.255 :: ::1 fe80::1 fd00::1 ff02::1 ::ffff:10.0.0.1 ::ffff:7f00:1 64:ff9b::a00:1 2002:a00:1:: ::10.0.0.1`;
    const open = "9.255.255.255 11.0.0.0 100.128.0.0 172.32.0.0 223.255.255.255 2a00::1 ::ffff:11.0.0.0 64:ff9b::b00:0";
    assert.deepEqual(
      hidden.split(/\s+/).filter((address) => !isPrivateAddress(address)),
      [],
    );
    assert.deepEqual(open.split(" ").filter(isPrivateAddress), []);
  });

  it("lets no request reach one but the site's own, by address, name or redirect, unless allowed", async () => {
    const other = await startWebServer({ "*": 200 });
    const hosts = ["127.0.0.1", "2130706433", "0x7f.1", "loopback.test"];
    const links = hosts.map((host, at) => `http://${host}:${other.port}/${at}`);
    const { url } = await startWebServer({ "/": pageLinking(...links, "/out"), "/out": moved(`${other.url}/in`) });
    const options = { site: { url }, external: true, resolve };
    const { unverified, clean } = await checkLinks(options);
    assert.deepEqual(
      unverified.map(({ reason }) => reason),
      Array(5).fill("private address, not followed"),
    );
    assert.deepEqual([other.requests, clean], [[], true]);

    assert.deepEqual(verdicts(await checkLinks({ ...options, allowPrivate: true })), []);
    assert.equal(other.requests.filter((line) => line.startsWith("HEAD")).length, 5);
  });

  it("does not let the start lead to another private server", async () => {
    const other = await startWebServer({ "*": "<p>" });
    const { url } = await startWebServer({ "/": moved(other.url) });
    await assert.rejects(checkLinks({ site: { url } }), { code: "LAB_SITE_UNREACHABLE", message: /private address/ });
    assert.deepEqual(other.requests, []);
  });
});

describe("a check's saved progress", () => {
  const FIXTURE = path.join(__dirname, "fixtures", "progress-v1", "1.json");
  const ASKED_AGAIN = { state: "skipped" };
  const stored = () => JSON.parse(fs.readFileSync(FIXTURE, "utf8"));

  async function recalled(part, href = "https://site.test/") {
    const journal = new Journal(writeTree({ "1.json": part }), stored().check, assert.ifError);
    await journal.load();
    return journal.recall(href, async () => ASKED_AGAIN);
  }

  it("is on disk while the check runs, as after a power cut, and gone when it ends", async () => {
    const server = await startWebServer({
      "/": pageLinking("gone", "a#x", "stuck"),
      "/a": "<p id=x>",
      "/stuck": never,
    });
    const [progressDir, copy] = [tempDir(), tempDir()];
    const stop = new AbortController();
    const first = checkLinks({
      site: { url: server.url },
      progressDir,
      perHost: 1,
      timeoutMs: 60_000,
      signal: stop.signal,
    });
    const saved = () => fs.readdirSync(progressDir).filter((name) => name.endsWith(".json"));
    await until(() => saved().some((name) => fs.readFileSync(path.join(progressDir, name), "utf8").includes('["x"]')));
    await until(() => server.requests.includes("GET /stuck"));
    fs.cpSync(progressDir, copy, { recursive: true });
    stop.abort(new Error("stopped"));
    await assert.rejects(first, /stopped/);

    server.routes["/stuck"] = "<p>";
    server.requests.length = 0;
    const result = await checkLinks({ site: { url: server.url }, progressDir: copy });
    assert.deepEqual(verdicts(result, server.url), ["/gone broken: HTTP 404 Not Found"]);
    assert.deepEqual([server.requests, result.resumed, fs.existsSync(copy)], [["GET /stuck"], 3, false]);
  });

  it("opens version 1", async () => {
    const part = JSON.stringify({ ...stored(), savedAt: Date.now() });
    for (const [href, answer] of stored().answers) assert.deepEqual(await recalled(part, href), answer);
  });

  it("is dropped when old, damaged or of another site, and refused when too new", async () => {
    const fresh = { ...stored(), savedAt: Date.now() };
    const parts = [stored(), { ...fresh, check: "other" }, { ...fresh, answers: [1] }].map((part) =>
      JSON.stringify(part),
    );
    for (const part of [...parts, "{"]) assert.equal(await recalled(part), ASKED_AGAIN);
    await assert.rejects(recalled(JSON.stringify({ ...fresh, version: 2 })), { code: "LAB_STORE_TOO_NEW" });
  });
});
