// What one viewer looks at: the picture, the zoom, and whether it is paused.
import type { ViewRange, ScopeFrame, ScopeRequest } from "../../../src/display/scope/frame";
import { nextPicture, type ScopePicture } from "../../../src/display/scope/picture";
import { clamp } from "../../../src/runtime/dashboard/widget/dom";
import type { Link, Received } from "../../../src/runtime/dashboard/widget/link";

const FASTEST_MS = 100;
const SLOWEST_MS = 250;
/** Each frame of a log costs a query. */
const SLOWEST_LOGGED_MS = 1000;
/** Showing a frame costs a browser far more than drawing the trace, so a slow trace moves in steps of this. */
const STEP_PX = 4;
/** The node cuts this down to the most that it sends. */
const ALL_COLUMNS = 1e9;
const MAX_MAGNIFICATION = 1e7;

function apply(before: ScopePicture | undefined, frame: Received<ScopeFrame>): ScopePicture {
  return nextPicture(before, frame, new Float64Array(frame.data));
}

export class ScopeSession {
  picture: ScopePicture | undefined;
  isPaused = false;
  private zoom: ViewRange | undefined;
  private columns = 1;
  private copying: Promise<void> | undefined;
  /** Whether the picture was cut for the present zoom, so that the node need only add to it. */
  private isCurrent = false;

  constructor(
    private readonly link: Link,
    private readonly onChange: () => void,
  ) {}

  get isLive(): boolean {
    return this.picture?.axis === "live" && !this.isPaused;
  }

  /** A log keeps its past, so a pause takes no copy: it only holds the view in its place. */
  get isLogged(): boolean {
    return this.picture?.homeLength !== undefined;
  }

  /** Whether there is more to see than the view. */
  get isZoomed(): boolean {
    const { picture, view } = this;
    return picture !== undefined && view.to - view.from < 0.999 * (picture.extent.to - picture.extent.from);
  }

  /** A zoom shows at once, on the points at hand, while the node's finer ones are on their way. */
  get view(): ViewRange {
    const { zoom, picture } = this;
    if (!picture) return { from: 0, to: 1 };
    const { extent, homeLength } = picture;
    if (zoom && !this.isLive) return zoom;
    const length = zoom ? zoom.to - zoom.from : homeLength;
    return length === undefined ? extent : { from: extent.to - length, to: extent.to };
  }

  resize(columns: number): void {
    this.columns = columns;
    this.refresh();
  }

  /** Moves the view, as far as there is something to see. Nothing means the view with which it opened. */
  setView(wanted: ViewRange | undefined): void {
    if (!this.picture) return;
    if (this.isLogged && !wanted) {
      this.zoom = undefined;
      return this.resume();
    }
    const { extent } = this.picture;
    const whole = extent.to - extent.from;
    // The second bound keeps a tick's step well above the rounding of x, which for a time is large.
    const shortest = Math.max(this.isLogged ? 0 : whole / MAX_MAGNIFICATION, Math.abs(extent.to) * 3e-12);
    const length = wanted ? clamp(wanted.to - wanted.from, shortest, whole) : whole;
    const from = clamp(wanted?.from ?? 0, extent.from, extent.to - length);
    this.zoom = this.isLogged || length < 0.999 * whole ? { from, to: from + length } : undefined;
    this.refresh();
    this.onChange();
  }

  /** Freezes the picture, and takes a copy of the points behind it before the node lets them go. */
  async pause(): Promise<void> {
    const { picture } = this;
    if (this.isPaused || !picture) return;
    if (this.zoom || this.isLogged) this.zoom = this.view;
    this.isPaused = true;
    this.link.stop();
    this.onChange();
    if (this.isLogged) return this.refresh();
    this.copying = this.fetchAll(undefined).then((full) => {
      if (!this.isPaused || this.picture !== picture || full.axis !== picture.axis) return;
      this.picture = full;
      this.onChange();
    });
    await this.copying;
  }

  resume(): void {
    this.isPaused = false;
    this.refresh();
    this.onChange();
  }

  /** The view with every point that can be had. */
  async detail(): Promise<ScopePicture> {
    if (this.isLogged) return this.fetchAll(this.zoom);
    if (this.isPaused) await this.copying;
    const { picture, view } = this;
    if (!this.isPaused || !picture) return this.fetchAll(this.zoom);
    if (picture.traces.every(({ exact }) => exact)) return { ...picture, view };
    // The copy of a long signal is thinned. The node has it all, unless it has moved on.
    const fresh = await this.fetchAll(picture.axis === "live" ? undefined : view);
    const isSame = picture.traces.every((trace, at) => {
      const other = fresh.traces.at(at);
      return other?.revision === trace.revision && other.lastX === trace.lastX;
    });
    return { ...(isSame ? fresh : picture), view };
  }

  private async fetchAll(view: ViewRange | undefined): Promise<ScopePicture> {
    const request: ScopeRequest = { columns: ALL_COLUMNS, view, isHeld: this.isPaused };
    return apply(undefined, await this.link.ask<ScopeFrame>("frame", request));
  }

  private refresh(): void {
    if (this.isPaused && !this.isLogged) return;
    this.isCurrent = false;
    this.link.follow<ScopeFrame>({
      request: (): ScopeRequest => {
        const traces = this.isCurrent ? this.picture?.traces : [];
        const have = traces?.map(({ revision, bucket, lastX }) => ({ revision, bucket, lastX }));
        return { columns: this.columns, view: this.zoom, isHeld: this.isPaused, have };
      },
      show: (frame) => {
        const { axis, extent, view } = frame;
        const isWhole = view.from === extent.from && view.to === extent.to;
        // A zoom into one signal means nothing on another axis, or where the new signal has no points.
        const isLost = frame.homeLength === undefined && (isWhole || this.isLogged || axis !== this.picture?.axis);
        if (this.zoom && isLost) {
          this.zoom = undefined;
          this.isPaused = false;
          return this.refresh();
        }
        this.picture = apply(this.picture, frame);
        this.isCurrent = true;
        this.onChange();
      },
      intervalMs: () => this.intervalMs(),
    });
  }

  private intervalMs(): number {
    if (!this.isLive) return this.isLogged ? SLOWEST_LOGGED_MS : FASTEST_MS;
    const stepMs = (STEP_PX * (this.view.to - this.view.from)) / this.columns;
    return clamp(stepMs, FASTEST_MS, this.isLogged ? SLOWEST_LOGGED_MS : SLOWEST_MS);
  }
}
