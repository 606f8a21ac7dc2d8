import type { Json } from '../../../common/json.js';
import { cypher, print } from '../../../store/cypher.js';
import type { Relationship, StoredRecord } from '../../../store/document.js';
import { parametersAsJson, planOf } from '../../../store/results.js';
import type { Plan, PlanOf } from '../plan/plan.js';
import type { Found } from './branches.js';
import type { Compiled, Setting } from './compiled.js';
import {
  compileLabels,
  compileProperties,
  compileValues,
  type LabelSummary,
  type TypeSummary,
} from './discovery.js';
import {
  compileBetween,
  compileIds,
  compileKeys,
  compileNested,
  compileRecords,
  compileRelationships,
  compileRelationshipTotal,
  compileVerdicts,
  type Keys,
  type Verdicts,
} from './lookups.js';
import {
  compileDumpRecords,
  compileDumpRelationships,
  compileScan,
  type DumpedRelationships,
  type Scanned,
} from './scans.js';
import { compilePage, compileTotal, type FoundRow } from './search.js';

/** What each kind of plan gives. */
export interface Answers {
  readonly page: Found<FoundRow>;
  readonly explanation: Explanation;
  readonly total: number;
  readonly records: Found<StoredRecord>;
  readonly nested: Found<unknown>;
  readonly ids: string[];
  readonly keys: Keys;
  readonly relationships: Found<Relationship>;
  readonly relationshipTotal: number;
  readonly between: Relationship[];
  readonly labels: LabelSummary[];
  readonly properties: TypeSummary[];
  readonly values: Json[];
  readonly verdicts: Verdicts;
  readonly scan: Scanned[];
  readonly dumpRecords: StoredRecord[];
  readonly dumpRelationships: DumpedRelationships;
}

export interface Explanation {
  readonly cypher: string;
  readonly parameters: Json;
  readonly operators: readonly string[];
  readonly usesPropertyIndex: boolean;
}

type Statements<Answer> = Compiled<Answer> | Iterable<Compiled<Answer>>;

const COMPILERS: {
  readonly [Kind in Plan['kind']]: (plan: PlanOf<Kind>, setting: Setting) => Statements<Answers[Kind]>;
} = {
  page: compilePage,
  explanation: compileExplanation,
  total: compileTotal,
  records: compileRecords,
  nested: compileNested,
  ids: compileIds,
  keys: compileKeys,
  relationships: compileRelationships,
  relationshipTotal: compileRelationshipTotal,
  between: compileBetween,
  labels: compileLabels,
  properties: compileProperties,
  values: compileValues,
  verdicts: compileVerdicts,
  scan: compileScan,
  dumpRecords: compileDumpRecords,
  dumpRelationships: compileDumpRelationships,
};

/** The statements that answer a plan, to try in order. Each is printed only when its turn comes. */
export function compile(plan: Plan, setting: Setting): Iterable<Compiled<unknown>> {
  const statements = COMPILERS[plan.kind](plan as never, setting);
  return 'statement' in statements ? [statements] : statements;
}

/** The first statement that a search would send, and Neo4j's plan for it. */
function compileExplanation(plan: PlanOf<'explanation'>, setting: Setting): Compiled<Explanation> {
  const { statement } = compilePage(plan, setting).next().value as Compiled<Found<FoundRow>>;
  const { text, parameters } = print(statement);
  return {
    statement: cypher`EXPLAIN ${statement}`,
    shape(result) {
      const steps = planOf(result);
      return {
        cypher: text,
        parameters: parametersAsJson(parameters),
        operators: steps.map(({ operator }) => operator),
        // Our own indexes, on ids and labels, all begin with the project.
        usesPropertyIndex: steps.some(
          ({ operator, details }) =>
            (operator.includes('Index') && !details.includes(':rg(__project')) ||
            (operator === 'ProcedureCall' && details.startsWith('db.index.')),
        ),
      };
    },
  };
}
