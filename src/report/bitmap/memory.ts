import { requireMemory } from "../../base/memory";
import { checkSize, type Size } from "./picture";

/** To be called before a step takes memory for pixels. */
export function reservePixels(size: Size, bytesEach: number): void {
  checkSize(size);
  const { width, height } = size;
  requireMemory(bytesEach * width * height, `An image of ${width} × ${height}`, "Scale it down or split it.");
}
