import type { Properties } from '../../store/document.js';

/** A record at one moment, as far as it is known. */
export interface State extends Partial<Properties> {
  readonly id: string;
  readonly label: string | undefined;
}

export interface RecordTouch {
  readonly kind: 'record';
  readonly id: string;
  readonly before?: State;
  readonly after?: State;
  /** Set for an update that kept the label: the properties that it changed. */
  readonly names?: readonly string[];
  /**
   * The log holds no values, so `before` is the record as it is now. It can be trusted only for the
   * properties that are not in `names`.
   */
  readonly isBeforeGuessed?: boolean;
}

export interface RelationshipTouch {
  readonly kind: 'relationship';
  readonly type: string;
  readonly source: State;
  readonly target: State;
}

/** A change, as live queries need it to tell whether their answers may have changed. */
export type Touch = RecordTouch | RelationshipTouch;

/** A transaction that this gateway has just committed. */
export interface Commit {
  readonly id: string;
  /** Missing if they were too many to keep. The log has them. */
  readonly touches: readonly Touch[] | undefined;
}
