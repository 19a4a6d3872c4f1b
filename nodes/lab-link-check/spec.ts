import { duration } from "../../src/runtime/settings/duration-fields";
import { choice, type Condition, flag, localPath, number, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

const webAddress = {
  test: (url: string) => /^https?:\/\/[^/@]+(\/|$)/i.test(url.trim()) && URL.canParse(url),
  expects: "an http:// or https:// address with no password in it",
};

const lacksSite: Condition = ({ localDir, url }) => !localDir && !url;

export default describeNode({
  type: "lab-link-check",
  title: "broken link check",
  group: "publish",
  outputs: ["result", "only if clean"],
  property: { hint: "Where the result goes." },
  settings: {
    localDir: localPath({ label: "Folder", placeholder: "/home/pi/site", required: lacksSite }),
    url: text({
      label: "or URL",
      icon: "globe",
      placeholder: "https://example.org/",
      required: lacksSite,
      valid: webAddress,
    }),
    external: flag({
      label: "External links",
      icon: "external-link",
      default: false,
      hint: "Also ask other people's servers.",
    }),
    output: choice({
      label: "Output",
      icon: "sign-out",
      options: { data: "Data", csv: "CSV", html: "HTML report" },
      default: "data",
    }),
    exclude: text({
      label: "Exclude",
      icon: "ban",
      multiline: true,
      advanced: true,
      hint: "Parts of URLs to leave alone, one a line. * stands for anything.",
    }),
    publishedAt: text({
      label: "Published at",
      icon: "cloud-upload",
      placeholder: "https://example.org/lab/",
      valid: webAddress,
      advanced: true,
      hint: "Links to this address are looked up in the folder.",
      when: ({ url }) => !url,
    }),
    cleanUrls: flag({
      label: "Clean URLs",
      icon: "link",
      default: false,
      advanced: true,
      hint: "The host serves about.html for /about.",
      when: ({ url }) => !url,
    }),
    timeout: duration({ label: "Timeout", unit: "s", default: 15, above: 0, max: 600, advanced: true }),
    perHost: number({
      label: "Connections",
      icon: "random",
      unit: "per host",
      default: 4,
      min: 1,
      max: 16,
      integer: true,
      advanced: true,
    }),
    maxPages: number({
      label: "Page limit",
      icon: "files-o",
      default: 50_000,
      min: 1,
      max: 500_000,
      integer: true,
      advanced: true,
    }),
    allowPrivate: flag({
      label: "Private addresses",
      icon: "home",
      default: false,
      fixed: true,
      advanced: true,
      hint: "Follow links into this computer and its local network.",
    }),
  },
  label: ({ localDir, url }) => {
    const site = url ? new URL(url).host : localDir?.split(/[\\/]/).findLast(Boolean);
    return site ? `check links of ${site}` : "check links";
  },
});
