// A check's result for people: a spreadsheet, or a page that needs no other file.
import { escapeMarkup } from "../../base/escape";
import { counted } from "../../base/format";
import { csvTable, htmlTable } from "../../base/table";
import type { LinkCheckResult } from "./check";
import type { Finding } from "./crawl";

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }
body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
h1 { border-left: .4em solid #d43f3f; padding-left: .5em } h1.clean { border-color: #3a9b3a }
table { border-collapse: collapse; width: 100%; table-layout: fixed }
th, td { text-align: left; vertical-align: top; padding: .4em .6em; border-bottom: 1px solid #8885; overflow-wrap: anywhere }`;

export function describeResult({ clean, broken, unverified, pages }: LinkCheckResult): string {
  const verdict = clean ? "No broken links" : counted(broken.length, "broken link");
  return `${verdict} in ${counted(pages, "page")}${unverified.length > 0 ? `, ${unverified.length} unverified` : ""}`;
}

/** One row for each page of each link, so that a spreadsheet can sort by either. */
export function csvReport(result: LinkCheckResult): string {
  const rows = (["broken", "unverified"] as const).flatMap((state) =>
    result[state].flatMap(({ url, reason, pages }) =>
      (pages.length > 0 ? pages : [""]).map((page) => [state, url, reason, page]),
    ),
  );
  return csvTable(["state", "url", "reason", "page"], rows);
}

function section(heading: string, findings: Finding[]): string {
  if (findings.length === 0) return "";
  const rows = findings.map(({ url, reason, pages }) => [url, reason, pages.join("\n")]);
  return `<h2>${heading}</h2>\n${htmlTable(["Link", "Reason", "Found in"], rows)}\n`;
}

export function htmlReport(result: LinkCheckResult): string {
  const site = escapeMarkup(result.site);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Link check: ${site}</title>
<style>${STYLE}
</style>
<h1${result.clean ? ' class="clean"' : ""}>${describeResult(result)}</h1>
<p>${site}: ${counted(result.links, "different link")}, of which ${result.skipped} skipped.</p>
${section("Broken", result.broken)}${section("Unverified", result.unverified)}</html>
`;
}
