import type { Cypher } from '../../store/cypher.js';
import { decodeRecord, type StoredRecord } from '../../store/document.js';
import type { Result } from '../../store/results.js';
import type { View } from '../access/view.js';
import type { Project } from '../catalog/project.js';
import type { Plan } from '../query/plan/plan.js';
import type { ResponseBudget } from './budget.js';

/** Learns what an answer rests on. */
export interface Witness {
  /** Hears each plan as it is run, with the caller's rules in it. */
  notePlan(plan: Plan): void;
  noteRecord(id: string): void;
}

/** What every read needs. Inside a transaction it sees that transaction's own writes. */
export interface Reader {
  readonly project: Project;
  readonly budget: ResponseBudget;
  /** What a user or a visitor may read. A key has none, and reads everything. */
  readonly view: View | undefined;
  readonly witness?: Witness;
  /** True only outside any transaction, where it has no writes of its own to see. */
  readonly standsAlone?: boolean;
  read(statement: Cypher): Promise<Result>;
  /** Decodes a record that the caller will see, so that an open transaction can note its version. */
  observe(document: string): StoredRecord;
}

/** A reader for the gateway's own work: no rules bind it, and no transaction notes what it has seen. */
export function plainReader(project: Project, budget: ResponseBudget, read: Reader['read']): Reader {
  return { project, budget, view: undefined, read, observe: decodeRecord };
}
