import { fractionAcross } from "../../../src/runtime/dashboard/widget/dom";

const MIN_DRAG_PX = 8;

/** Places are fractions of the plot's width. */
export interface Gestures {
  point(at: number | undefined): void;
  /** A drag has begun. */
  grab(): void;
  select(from: number, to: number): void;
  magnify(factor: number, around: number): void;
  reset(): void;
}

/** Mouse, pen and finger alike: point to read, drag to zoom into a stretch, which `band` marks meanwhile. */
export function watchGestures(surface: HTMLElement, band: HTMLElement, gestures: Gestures): void {
  let start: number | undefined;
  const stretchTo = (event: PointerEvent): number[] =>
    [start ?? 0, fractionAcross(surface, event)].sort((a, b) => a - b);
  const release = (): void => {
    start = undefined;
    band.hidden = true;
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    gestures.point((start = fractionAcross(surface, event)));
  });
  surface.addEventListener("pointermove", (event) => {
    gestures.point(fractionAcross(surface, event));
    if (start === undefined) return;
    const [from, to] = stretchTo(event);
    if (band.hidden && (to - from) * surface.clientWidth < MIN_DRAG_PX) return;
    if (band.hidden) gestures.grab();
    band.hidden = false;
    Object.assign(band.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
  });
  surface.addEventListener("pointerup", (event) => {
    const [from, to] = stretchTo(event);
    if (!band.hidden && from < to) gestures.select(from, to);
    release();
  });
  surface.addEventListener("pointercancel", release);
  // A finger always leaves, and the reading that it asked for should stay.
  surface.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && gestures.point(undefined));
  surface.addEventListener("dblclick", () => gestures.reset());
  // A touchpad's pinch arrives as a wheel with Ctrl. The bare wheel is left to scroll the page.
  surface.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    gestures.magnify(event.deltaY < 0 ? 1.25 : 0.8, fractionAcross(surface, event));
  });
}
