import { isDeepStrictEqual } from 'node:util';
import type { Client } from '../../../src/client/index.js';
import { groupBy } from '../../../src/common/collections.js';
import type { Random } from '../../search/reference/generate/random.js';
import type { Snapshot } from '../snapshot.js';
import { TEAMS, type Team } from '../system/callers.js';
import { checkTurns } from './turns.js';
import { indexed, OWN_TEAM, type Plan, teamRule, type Workload } from './workload.js';

const IMPORTS_PER_INVOICE = 4;
const PRODUCTS = ['pen', 'ink', 'pad', 'clip'];
const OPTIONS = {
  mergeBy: ['code'],
  mergeStrategy: 'SYNC',
  shared: { customer: ['code'] },
  returnResult: true,
};
const IMPORT = 'mutation ($input: ImportJsonInput!) { importJson(input: $input) { records { version } } }';

type Imported = { importJson: { records: [{ version: number }] } };
type Invoice = ReturnType<typeof drawInvoice>;

function drawInvoice(number: number, op: number, random: Random) {
  const team = TEAMS[number % TEAMS.length] as Team;
  return {
    code: `invoice-${number}`,
    team,
    revision: op,
    ...random.maybe(0.5, () => ({ note: 'urgent' })),
    customer: { code: `${team}-customer-${random.int(1, 5)}`, team },
    line: random.sample(PRODUCTS, random.int(1, 3)).map((code) => ({ code, team, count: random.int(1, 3) })),
  };
}

function treeOf(snapshot: Snapshot, id: string): object {
  const children = snapshot
    .from(id)
    .flatMap(({ target, places }) =>
      places.map((place) => ({ ...place, data: snapshot.records.get(target)?.data })),
    )
    .sort((a, b) => a.position - b.position);
  const nested = [...groupBy(children, ({ key }) => key)].map(([key, some]) => [
    key,
    some.length === 1 && !some[0]?.inList ? some[0]?.data : some.map(({ data }) => data),
  ]);
  return { ...snapshot.records.get(id)?.data, ...Object.fromEntries(nested) };
}

/** Imports that follow each other race to replace one tree. Each has a second root of its own, as its mark. */
export function imports(): Workload {
  let count = 0;
  const sent = new Map<number, { op: number; invoice: Invoice; turn: number | undefined }>();
  const plan = (op: number, random: Random): Plan => {
    const invoice = drawInvoice(Math.floor(count++ / IMPORTS_PER_INVOICE), op, random);
    const { team } = invoice;
    const input = { label: 'Invoice', data: [invoice, { code: `mark-${op}`, team, op }], options: OPTIONS };
    sent.set(op, { op, invoice, turn: undefined });
    const write = async (db: Client) => {
      const { importJson } = await db.request<Imported>(IMPORT, { input });
      sent.set(op, { op, invoice, turn: importJson.records[0].version });
    };
    return { team, write };
  };

  const checkInvoices = (snapshot: Snapshot) => {
    const roots = groupBy(snapshot.labelled<Invoice>('Invoice'), ({ data }) => data.code);
    return [...groupBy([...sent.values()], ({ invoice }) => invoice.code)].flatMap(([code, all]) => {
      const [root, ...copies] = roots.get(code) ?? [];
      if (copies.length > 0) return [`${code} is there ${copies.length + 1} times`];
      const stored = all.filter(({ op }) => snapshot.marks.has(op));
      const tree = root && treeOf(snapshot, root.id);
      return checkTurns(code, root?.version ?? 0, stored, ({ invoice }) => isDeepStrictEqual(tree, invoice));
    });
  };

  return {
    kinds: [{ name: 'SYNC import', share: 10, plan }],
    models: ['Invoice', 'customer'].map((label) => ({ label, fields: [indexed('code')] })),
    rules: {
      records: ['Invoice', 'line', 'customer'].map((label) => teamRule(label, 'CREATE', 'UPDATE', 'DELETE')),
      relationships: ['line', 'customer'].map((target) => ({
        source: 'Invoice',
        target,
        allow: ['CREATE', 'UPDATE', 'DELETE'],
        sourceWhere: OWN_TEAM,
      })),
    },
    swept: ['Invoice', 'line', 'customer'],
    audit(snapshot) {
      const customers = groupBy(snapshot.labelled<{ code: string }>('customer'), ({ data }) => data.code);
      const findings = {
        'each invoice is the data of its last import': checkInvoices(snapshot),
        'each line has one invoice': snapshot
          .labelled('line')
          .filter(({ id }) => snapshot.to(id).length !== 1)
          .map(({ id }) => `${id} has ${snapshot.to(id).length}`),
        'imports share each customer': [...customers]
          .filter(([, records]) => records.length > 1)
          .map(([code, records]) => `${code} is there ${records.length} times`),
      };
      sent.clear();
      return findings;
    },
  };
}
