/** Long enough for the nodes of a large flow to stop and start again. */
export const DEPLOY_MS = 10_000;

interface Closable {
  readonly isClosed: boolean;
  close(): Promise<void>;
}

/** Links that outlive their nodes, so that a deploy which leaves a port's settings alone leaves the port open. */
export class KeptLinks<Link extends Closable> {
  private readonly kept = new Map<string, { settings: string; link: Link }>();

  /** The link that `owner` had before, where it had these settings; else a new one. */
  take(owner: string, settings: unknown, create: () => Link): Link {
    for (const [other, { link }] of this.kept) if (link.isClosed) this.kept.delete(other);
    const [before, wanted] = [this.kept.get(owner), JSON.stringify(settings)];
    if (before?.settings === wanted) return before.link;
    void before?.link.close();
    const link = create();
    this.kept.set(owner, { settings: wanted, link });
    return link;
  }
}
