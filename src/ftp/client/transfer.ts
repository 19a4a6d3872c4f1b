/** Before a transfer is resumed, at least this much of the part that exists is compared with the other side. */
export const OVERLAP_BYTES = 64 * 1024;

export interface TransferChoices {
  /** Converts line ends. */
  text?: boolean;
  /** Goes on from the part that is there already. */
  resume?: boolean;
  /** Uploads straight to the name, for a server that cannot rename. */
  inPlace?: boolean;
  onBytes?: (bytes: number, totalBytes: number) => void;
  onWarning?: (warning: string) => void;
}
