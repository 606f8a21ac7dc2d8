export type Action =
  | 'CREATE'
  | 'CREATE_MANY'
  | 'UPSERT'
  | 'UPDATE'
  | 'UPDATE_MANY'
  | 'SET'
  | 'DELETE'
  | 'IMPORT_JSON'
  | 'ATTACH'
  | 'DETACH'
  | 'FIND'
  | 'ASSERT'
  | 'CALL';

export interface ResultRecord {
  readonly id: string;
  readonly label: string;
  readonly version: number;
  readonly data: Readonly<Record<string, unknown>>;
}

/** What one step did. */
export interface OperationResult {
  readonly operationId: string;
  readonly action: Action;
  /** Its records' label, or the procedure's name. */
  readonly entity: string | null;
  readonly created: readonly string[];
  readonly affected: number;
  readonly deleted: readonly string[];
  /** As the whole batch left them. */
  readonly records: readonly ResultRecord[];
  /** A procedure's result sets, or the rows of a `find` as one. */
  readonly customResult: readonly (readonly unknown[])[] | null;
}
