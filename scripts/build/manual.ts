// Renders docs/ as pages that Node-RED serves, so that a node's help can lead to the manual with no internet.
import { Marked } from "marked";
import path from "node:path";
import { escapeMarkup } from "../../src/base/escape";
import { filesIn, read, write } from "./files";

const SERVED_AT = "resources/@labkit/node-red-labkit/manual";
const STYLE = `
:root { color-scheme: light dark }
body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.55 system-ui, sans-serif }
code { font-size: 0.9em }
pre { padding: 0.8rem; overflow-x: auto; background: #8882 }
table { display: block; overflow-x: auto; border-collapse: collapse }
th, td { padding: 0.3rem 0.6rem; border: 1px solid #8886; text-align: left; vertical-align: top }
img { max-width: 100% }`;

/** As GitHub makes it, so that one link works in both places. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

function pageName(file: string): string {
  return path.posix.relative("docs", file).replace(/\.md$/, ".html");
}

function render(file: string): string {
  const markdown = read(file).toString();
  const folder = path.posix.dirname(file);
  const renderer = new Marked({
    renderer: {
      heading({ depth, text, tokens }): string {
        return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
      },
      link({ href, tokens }): string {
        const text = this.parser.parseInline(tokens);
        if (/^(https?:|#)/.test(href)) return `<a href="${escapeMarkup(href)}">${text}</a>`;
        // Of the package's files only the manual's pages are served.
        if (!/^docs\/.*\.md(#|$)/.test(path.posix.join(folder, href))) return text;
        return `<a href="${escapeMarkup(href.replace(/\.md(?=#|$)/, ".html"))}">${text}</a>`;
      },
      image({ href }): false {
        const image = path.posix.join(folder, href);
        write(`resources/manual/${pageName(image)}`, read(image));
        return false;
      },
    },
  });
  const title = escapeMarkup(/^# (.*)/m.exec(markdown)?.[1].replaceAll("`", "") ?? "");
  return (
    `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">` +
    `<title>${title} · labkit</title><style>${STYLE}</style>\n${renderer.parse(markdown, { async: false })}</html>`
  );
}

/** The last part of a node's help. It leads to the heading in docs/nodes/ that holds the node's type. */
export function manualLink(type: string): string {
  const heading = new RegExp(`^#+ (.*(?<![\\w-])${type}(?![\\w-]).*)$`, "m");
  for (const file of filesIn("docs/nodes")) {
    const found = heading.exec(read(file).toString());
    if (!found) continue;
    const href = `${SERVED_AT}/${pageName(file)}#${anchorOf(found[1])}`;
    return `<h3>References</h3><ul><li><a href="${href}" target="_blank">This node in the manual</a></li></ul>`;
  }
  return "";
}

export function buildManual(): void {
  for (const file of filesIn("docs").filter((name) => name.endsWith(".md"))) {
    write(`resources/manual/${pageName(file)}`, render(file));
  }
}
