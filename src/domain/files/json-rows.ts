import { badInput } from '../../common/errors.js';
import { isList, isObject, type Json, type JsonObject } from '../../common/json.js';
import { ROWS_COMPARED } from './csv/column-kinds.js';
import { ColumnNames } from './csv/column-names.js';
import { judgeFirstRow } from './csv/first-row.js';
import type { Row } from './csv/row-splitter.js';

/** Whether a value is a page of records, as a tool that follows an API's pages writes one after another. */
export function isPage(value: Json): value is readonly JsonObject[] {
  return isList(value) && value.every(isObject);
}

/** Reads a list of lists as the objects that it stands for: either pages of them, or the rows of a table. */
export function withoutInnerLists(data: Json, path: string, warn: (warning: string) => void): Json {
  if (!isList(data) || !data.some(isList)) return data;
  if (data.every((item) => isObject(item) || isPage(item))) return data.flat();
  if (!data.every(isList))
    throw badInput(path, 'The list mixes lists with other values. Give a list of objects.');

  const [first, ...below] = data.slice(0, ROWS_COMPARED + 1).map(asRow) as [Row, ...Row[]];
  const [names = []] = data;
  const hasHeader =
    below.length > 0 &&
    names.every((name) => typeof name === 'string') &&
    judgeFirstRow(first, below) !== 'data';
  const how = hasHeader ? 'whose first row names the columns' : 'with the columns column1, column2 and so on';
  warn(
    `${path}: The file is a list of lists, and was read as a table ${how}. Give a list of objects if that is wrong.`,
  );
  const columns = new ColumnNames(hasHeader ? first : undefined, false);
  const known: string[] = [];
  return data.slice(hasHeader ? 1 : 0).map((row) => {
    while (known.length < row.length) known.push(columns.nameOf(known.length));
    return Object.fromEntries(row.map((value, index) => [known[index], value]));
  });
}

function asRow(values: readonly Json[], index: number): Row {
  return { cells: values.map((value) => (typeof value === 'object' ? '' : String(value))), line: index + 1 };
}
