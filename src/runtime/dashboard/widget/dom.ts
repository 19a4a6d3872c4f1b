// Small helpers for building a widget. Text only ever enters the page as text nodes, so it cannot become markup.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Spares the browser a layout where the text is the same. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** @param icon a name from Material Design Icons, which the Dashboard ships. */
export function labelButton(target: HTMLButtonElement, icon: string, label: string): void {
  target.className = `labkit-button mdi mdi-${icon}`;
  target.title = target.ariaLabel = label;
}

export function button(icon: string, label: string, onClick: () => void): HTMLButtonElement {
  const made = element("button", { type: "button" });
  labelButton(made, icon, label);
  made.addEventListener("click", onClick);
  return made;
}

/** Calls the action named for a key, such as "ArrowLeft" or "Shift+ArrowLeft", and leaves the browser its shortcuts. */
export function onKeys(target: HTMLElement, actions: Record<string, (() => void) | undefined>): void {
  target.addEventListener("keydown", (event) => {
    if (event.target !== target || event.ctrlKey || event.metaKey || event.altKey) return;
    const action = (event.shiftKey ? actions[`Shift+${event.key}`] : undefined) ?? actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
}

/** Calls `listener` with the element's size in CSS pixels, once it has one and whenever that changes. */
export function onResize(
  target: Element,
  signal: AbortSignal,
  listener: (width: number, height: number) => void,
): void {
  const observer = new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width >= 1) listener(Math.floor(contentRect.width), Math.floor(contentRect.height));
  });
  observer.observe(target);
  signal.addEventListener("abort", () => observer.disconnect());
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/** How far across the element the pointer is, from 0 to 1. */
export function fractionAcross(target: Element, { clientX }: MouseEvent): number {
  const { left, width } = target.getBoundingClientRect();
  return clamp((clientX - left) / width, 0, 1);
}

/** Saves a file. Its address has no type that a browser would open, whatever the content. */
export function download(name: string, content: BlobPart[]): void {
  const url = URL.createObjectURL(new Blob(content, { type: "application/octet-stream" }));
  element("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
