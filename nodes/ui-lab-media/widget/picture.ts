import { element } from "../../../src/runtime/dashboard/widget/dom";

const SVG_TYPE = "image/svg+xml";
/** A picture narrower than this, as for a small display, is enlarged by a whole factor with sharp pixels. */
const SMALL_PX = 320;

/** An SVG that was written to sit inside a web page may lack the namespace that a file needs. */
function standalone(data: ArrayBuffer): BlobPart {
  const text = new TextDecoder().decode(data);
  const rootTag = /<svg\b[^>]*/.exec(text)?.[0];
  return !rootTag || /\sxmlns\s*=/.test(rootTag)
    ? data
    : text.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"');
}

function dataAddress(blob: Blob): Promise<string> {
  const reader = new FileReader();
  reader.readAsDataURL(blob);
  return new Promise((resolve) => reader.addEventListener("loadend", () => resolve(reader.result as string)));
}

/**
 * As an image, an SVG runs no script and loads nothing. A data address keeps it apart from the dashboard even when it
 * is opened in a tab of its own, where a blob address would share the dashboard's origin.
 * Gives undefined for a damaged picture.
 */
export async function loadPicture(
  data: ArrayBuffer,
  type: string,
  name: string,
): Promise<HTMLImageElement | undefined> {
  const isSvg = type === SVG_TYPE;
  const image = element("img", {
    alt: name,
    src: await dataAddress(new Blob([isSvg ? standalone(data) : data], { type })),
  });
  try {
    await image.decode();
  } catch {
    return undefined;
  }
  if (!isSvg && image.naturalWidth < SMALL_PX) {
    const factor = Math.max(1, Math.floor(SMALL_PX / Math.max(image.naturalWidth, image.naturalHeight)));
    Object.assign(image.style, { width: `${factor * image.naturalWidth}px`, imageRendering: "pixelated" });
  }
  return image;
}
