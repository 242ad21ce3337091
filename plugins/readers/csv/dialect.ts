export interface Dialect {
  /** One character, or none in a file of one column. */
  readonly delimiter: string;
  /** One character, or none. */
  readonly quote: string;
  /** A backslash escapes quotes, and itself, inside quoted cells. */
  readonly backslash: boolean;
  /** Spaces after a delimiter are layout. */
  readonly padded: boolean;
  /** The number of cells in most records. */
  readonly width?: number;
}

export type Cells = (string | null)[];
