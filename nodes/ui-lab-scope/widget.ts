import uPlotStyle from "uplot/dist/uPlot.min.css";
import { csvLines } from "../../src/display/scope/csv";
import { indexNear } from "../../src/display/scope/series";
import type { SettingsOf } from "../../src/runtime/settings/spec";
import { defineWidgetView, type Shell } from "../../src/runtime/dashboard/widget/define";
import {
  button,
  clamp,
  download,
  element,
  labelButton,
  onKeys,
  onResize,
  setText,
} from "../../src/runtime/dashboard/widget/dom";
import type spec from "./spec";
import { formatTime, formatX, shownAxis } from "./widget/format";
import { watchGestures } from "./widget/gestures";
import { Legend } from "./widget/legend";
import { Navigator } from "./widget/navigator";
import { Plot } from "./widget/plot";
import { ScopeSession } from "./widget/session";
import style from "./widget/style.css";

const KEYS = "Arrows move the cursor, Shift and arrows the view. Plus and minus zoom, 0 zooms back, Space pauses.";
/** How far an arrow key moves the cursor, as a fraction of the view, where the points lie closer than that. */
const CURSOR_STEP = 0.01;
/** A log that has had no reading for this long says so, since its picture looks like a live one. */
const STALE_MS = 15 * 60_000;

class ScopeView {
  private readonly session: ScopeSession;
  private readonly plot: Plot;
  private readonly navigator: Navigator;
  private readonly legend = new Legend(() => this.draw());
  private readonly hairline = element("div", { class: "labkit-hairline", hidden: "" });
  private readonly position = element("div", { class: "labkit-position", hidden: "" });
  private readonly empty = element("div", { class: "labkit-empty" }, "Waiting for data");
  private readonly spoken = element("div", { class: "labkit-spoken", "aria-live": "polite" });
  private readonly buttons = {
    pause: button("pause", "Pause", () => this.togglePause()),
    zoomIn: button("magnify-plus-outline", "Zoom in", () => this.magnify(2)),
    zoomOut: button("magnify-minus-outline", "Zoom out", () => this.magnify(0.5)),
    whole: button("arrow-expand-horizontal", "Show all", () => this.showAll()),
    save: button("download", "Download CSV", () => this.shell.attempt(() => this.save())),
  };
  /** A fraction of the plot's width, so that it stays put while live traces pass under it. */
  private cursor: number | undefined;
  private notice: string | undefined;

  constructor(private readonly shell: Shell<SettingsOf<typeof spec>>) {
    const { settings, link, root, toolbar, signal } = shell;
    const name = `${settings.label ?? "Scope"}. ${KEYS}`;
    const host = element("div", { class: "labkit-plot", tabindex: "0", role: "application", "aria-label": name });
    const band = element("div", { class: "labkit-band", hidden: "" });
    const surface = element("div", { class: "labkit-surface" }, band, this.hairline, this.position);
    root.append(host, this.legend.root, this.empty, this.spoken);

    const session = (this.session = new ScopeSession(link, () => this.draw()));
    this.navigator = new Navigator(session, (fraction) => this.pan(fraction));
    toolbar.append(this.navigator.root, ...Object.values(this.buttons));
    this.plot = new Plot(host, surface, settings);
    signal.addEventListener("abort", () => this.plot.close());
    onResize(host, signal, (width, height) => {
      this.plot.resize(width, height);
      session.resize(width);
    });
    watchGestures(surface, band, {
      point: (at) => this.point(at),
      grab: () => this.hold(),
      select: (from, to) => session.setView({ from: this.xAt(from), to: this.xAt(to) }),
      magnify: (factor, around) => this.magnify(factor, around),
      reset: () => session.setView(undefined),
    });
    onKeys(host, {
      ArrowLeft: () => this.stepCursor(-1),
      ArrowRight: () => this.stepCursor(1),
      "Shift+ArrowLeft": () => this.pan(-0.25),
      "Shift+ArrowRight": () => this.pan(0.25),
      "+": () => this.magnify(2),
      "=": () => this.magnify(2),
      "-": () => this.magnify(0.5),
      "0": () => session.setView(undefined),
      " ": () => this.togglePause(),
      Escape: () => this.point(undefined),
    });
    this.draw();
  }

  private xAt(fraction: number): number {
    const { from, to } = this.session.view;
    return from + fraction * (to - from);
  }

  private fractionOf(x: number): number {
    const { from, to } = this.session.view;
    return (x - from) / (to - from);
  }

  /** The x of the visible point that is nearest to a place across the plot. */
  private snap(fraction: number): number | undefined {
    const x = this.xAt(fraction);
    const traces = this.session.picture?.traces.filter((trace) => trace.x.length > 0 && this.legend.shows(trace)) ?? [];
    const nearest = traces.map(({ series }) => series.xAt(indexNear(series, x)));
    return nearest.sort((a, b) => Math.abs(a - x) - Math.abs(b - x)).at(0);
  }

  private draw(): void {
    const { picture, view, isPaused, isZoomed } = this.session;
    const isEmpty = !picture?.traces.length;
    const lines = this.readOut();
    if (isEmpty) this.plot.close();
    else this.plot.draw(shownAxis(picture), view, lines);
    this.empty.hidden = !isEmpty;
    setText(this.shell.caption, this.caption());
    if (picture?.notice !== this.notice) this.shell.tell((this.notice = picture?.notice) ?? "");
    this.navigator.show();
    const { pause, zoomIn, zoomOut, whole, save } = this.buttons;
    labelButton(pause, isPaused ? "play" : "pause", isPaused ? "Resume" : "Pause");
    pause.disabled = isEmpty && !isPaused;
    zoomIn.disabled = save.disabled = isEmpty;
    zoomOut.disabled = whole.disabled = !isZoomed;
  }

  private caption(): string {
    const { picture, isPaused, isLogged } = this.session;
    if (isPaused) return "Paused";
    if (!isLogged || !picture?.traces.length || Date.now() - picture.extent.to < STALE_MS) return "";
    return `Last reading ${formatTime(picture.extent.to, 60_000, true)}`;
  }

  /** Shows the cursor and the values at it, and gives the lines that the legend has left on. */
  private readOut(): ReturnType<Legend["show"]> {
    const { picture } = this.session;
    const x = this.cursor === undefined ? undefined : this.snap(this.cursor);
    const place = x === undefined ? -1 : this.fractionOf(x);
    this.hairline.hidden = this.position.hidden = place < 0 || place > 1;
    if (picture && x !== undefined) {
      this.hairline.style.left = this.position.style.left = `${100 * place}%`;
      this.position.style.translate = `${-100 * place}%`;
      setText(this.position, formatX(shownAxis(picture), x));
    }
    return this.legend.show(picture?.traces ?? [], x, picture?.axis === "live");
  }

  private point(at: number | undefined): void {
    this.cursor = at;
    this.readOut();
  }

  /** Moves the cursor to the next point that is at least a step away. */
  private stepCursor(direction: 1 | -1): void {
    let place = this.cursor ?? 0.5;
    if (this.cursor !== undefined) {
      const start = this.snap(place);
      do place += direction * CURSOR_STEP;
      while (place > 0 && place < 1 && this.snap(place) === start);
    }
    this.point(clamp(this.fractionOf(this.snap(place) ?? 0), 0, 1));
    setText(this.spoken, `${this.position.innerText}: ${this.legend.root.innerText}`);
  }

  /** Zooms around the cursor. A live view stays live, and shows a shorter time. */
  private magnify(factor: number, around = this.cursor ?? 0.5): void {
    this.session.setView({ from: this.xAt(around - around / factor), to: this.xAt(around + (1 - around) / factor) });
  }

  private showAll(): void {
    this.session.setView(this.session.picture?.extent);
  }

  private pan(fraction: number): void {
    this.hold();
    this.session.setView({ from: this.xAt(fraction), to: this.xAt(1 + fraction) });
    const { isLogged, picture, view } = this.session;
    if (isLogged && picture && view.to >= picture.extent.to) this.session.resume();
  }

  /** Looking at the past of a live trace pauses it. */
  private hold(): void {
    if (this.session.isLive) this.togglePause();
  }

  private togglePause(): void {
    if (this.session.isPaused) this.session.resume();
    else this.shell.attempt(() => this.session.pause());
  }

  private async save(): Promise<void> {
    const { axis, view, traces } = await this.session.detail();
    const shown = traces.filter((trace) => this.legend.shows(trace));
    const isExact = shown.every(({ exact }) => exact);
    // The byte-order mark makes Excel read units such as °C as UTF-8.
    const content = `\uFEFF${csvLines(axis, view, shown).join("")}`;
    download(`${this.shell.settings.label ?? "scope"}${isExact ? "" : " (thinned)"}.csv`, [content]);
    if (!isExact) this.shell.tell("There are too many points, so the file is thinned. Zoom in to get every one.");
  }
}

defineWidgetView<SettingsOf<typeof spec>>("ui-lab-scope", uPlotStyle + style, (shell) => new ScopeView(shell));
