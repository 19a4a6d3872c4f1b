import { badSetting } from "../../src/base/errors";
import { isBlank } from "../../src/base/values";
import { checkLinks, type LinkCheckOptions } from "../../src/web/links/check";
import { forgetProgress } from "../../src/web/links/journal";
import { csvReport, htmlReport, describeResult } from "../../src/web/links/report";
import { defineStatefulNode } from "../../src/runtime/node/define";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import spec from "./spec";

type Settings = SettingsOf<typeof spec>;

/** Lines of a report that take a few milliseconds to write. */
const INLINE_LINES = 2000;

/** A site that the form names stands, whatever `url` or `localDir` an earlier node left on the message. */
function chooseSite(saved: Record<string, unknown>, settings: Settings): LinkCheckOptions["site"] {
  const isOpen = isBlank(saved.localDir) && isBlank(saved.url);
  const [localDir, url] = (["localDir", "url"] as const).map((name) =>
    isOpen || !isBlank(saved[name]) ? settings[name] : undefined,
  );
  if (localDir && url)
    throw badSetting('Give a folder or a URL, not both. A folder\'s address goes in "Published at".');
  if (localDir) return { localDir, publishedAt: settings.publishedAt, cleanUrls: settings.cleanUrls };
  if (url) return { url };
  throw badSetting("There is no site to check. Set a folder or a URL in the node.");
}

export default defineStatefulNode(spec, (node) => {
  const progressDir = node.dataPath("link-check", node.id);
  return {
    cancelCommands: ["cancel"],
    async input(msg, settings, job) {
      if (msg.reset) return forgetProgress(progressDir);
      const { external, allowPrivate, perHost, maxPages, output } = settings;
      const result = await checkLinks({
        site: chooseSite(node.saved, settings),
        exclude: settings.exclude?.match(/\S(.*\S)?/g) ?? [],
        timeoutMs: 1000 * settings.timeout,
        external,
        allowPrivate,
        perHost,
        maxPages,
        progressDir,
        signal: job.signal,
        onProgress: (answered, known) => job.status(() => `checked ${answered} of ${known}`, "busy"),
      });
      const lines = [...result.broken, ...result.unverified].reduce((sum, { pages }) => sum + pages.length, 0);
      const write = output === "csv" ? csvReport : htmlReport;
      const payload = output === "data" ? result : await job.run(write, [result], { inline: lines < INLINE_LINES });
      job.status(describeResult(result), result.clean ? "ok" : "warning");
      job.send({ payload, clean: result.clean });
      if (result.clean) job.send({}, 1);
    },
  };
});
