import { groupBy } from '../../common/collections.js';
import type { StoredRecord } from '../../store/document.js';
import type { Project } from '../catalog/project.js';
import type { Neighbours } from '../query/compile/scans.js';
import { ResponseBudget } from '../read/budget.js';
import { read } from '../read/read.js';
import { plainReader, type Reader } from '../read/reader.js';

const RECORDS_PER_PAGE = 2000;
/** Real JSON has thousands of labels with a handful of records each, so they share statements. */
const LABELS_PER_PAGE = 100;

type Cursor = readonly [label: string, afterId: string];

/** Visits every record of the labels, a page at a time, so that memory does not grow with the data. */
export async function scanRecords(
  project: Project,
  labels: Iterable<string>,
  visit: (record: StoredRecord, neighbours: Neighbours) => void,
  { withNeighbours = false } = {},
): Promise<void> {
  const unfinished = Array.from(labels, (label): Cursor => [label, '']);
  while (unfinished.length > 0) {
    const after = unfinished.splice(0, LABELS_PER_PAGE);
    const size = Math.ceil(RECORDS_PER_PAGE / after.length);
    const found = await read(pageReader(project), { kind: 'scan', after, size, withNeighbours });
    for (const [label, rows] of groupBy(found, (row) => row.label)) {
      for (const { record, neighbours } of rows) if (record) visit(record, neighbours);
      const last = rows[size - 1];
      if (last) unfinished.push([label, last.id]);
    }
  }
}

/** A reader for one page of a scan. The pages go into no response, so each has a budget of its own. */
export function pageReader(project: Project): Reader {
  return plainReader(project, new ResponseBudget(project.limits), (statement) =>
    project.database.read(statement),
  );
}
