import { badInput } from '../../common/errors.js';
import { isObject, type Json } from '../../common/json.js';
import { readJsonFile } from '../../domain/files/json-file.js';
import { Connection, type GatewayFlags } from './connection.js';
import { EXIT, Failure, reportingFailure } from './failure.js';
import { nameOf, withInput } from './input-file.js';
import { print, withOutput } from './output.js';
import { readableJson } from './readable-json.js';
import { counted, printable, say } from './terminal.js';

export interface PushFlags extends GatewayFlags {
  readonly dryRun?: boolean;
}

export interface InferFlags extends PushFlags {
  readonly label?: readonly string[];
}

const printLines = (lines: readonly string[]): Promise<void> =>
  print(lines.map((line) => `${printable(line)}\n`).join(''));

export function runPull(path: string | undefined, flags: GatewayFlags): Promise<void> {
  return reportingFailure(async () => {
    const { file } = await new Connection(flags).request<{ file: Json }>('{ file: pullDefinitions }');
    await withOutput(path, (write) => write(`${readableJson(file)}\n`));
  });
}

const PUSH = `mutation ($file: JSON!, $dryRun: Boolean) {
  diff: pushDefinitions(definitions: $file, dryRun: $dryRun) { changes refusal }
}`;

interface Diff {
  readonly changes: readonly string[];
  readonly refusal: string | null;
}

export function runPush(path: string, { dryRun, ...flags }: PushFlags): Promise<void> {
  return reportingFailure(async () => {
    const gateway = new Connection(flags);
    const bytes = await withInput(path, (input) => input.whole());
    const { data: file, warnings } = readJsonFile(bytes, nameOf(path), new Set());
    if (!isObject(file))
      throw badInput(nameOf(path), 'This is no file of definitions, such as `recordgate pull` writes.');
    for (const warning of warnings) say(`warning: ${warning}`);

    const { changes, refusal } = (await gateway.request<{ diff: Diff }>(PUSH, { file, dryRun })).diff;
    await printLines(changes);
    if (refusal) throw new Failure(EXIT.failed, refusal);
    if (changes.length === 0) say('The project already equals the file.');
    else say(`${dryRun ? 'Would make' : 'Made'} ${counted(changes.length, 'change')}.`);
  });
}

const INFER = `mutation ($labels: [String!], $apply: Boolean) {
  models: inferModels(labels: $labels, apply: $apply) {
    label typeName fields { apiName type required multiple } relations { apiName type: label multiple }
  }
}`;

interface Member {
  readonly apiName: string;
  readonly type: string;
  readonly required?: boolean;
  readonly multiple: boolean;
}

interface InferredModel {
  readonly label: string;
  readonly typeName: string;
  readonly fields: readonly Member[];
  readonly relations: readonly Member[];
}

export function runInfer({ label: labels, dryRun, ...flags }: InferFlags): Promise<void> {
  return reportingFailure(async () => {
    const variables = { labels, apply: !dryRun };
    const { models } = await new Connection(flags).request<{ models: InferredModel[] }>(INFER, variables);
    await printLines(models.flatMap(describe));
    say(`${dryRun ? 'Would define' : 'Defined'} ${counted(models.length, 'model')}.`);
  });
}

function describe({ label, typeName, fields, relations }: InferredModel): string[] {
  const line = (mark: string) => (member: Member) =>
    `  ${member.apiName}${mark} ${member.multiple ? `[${member.type}]` : member.type}${member.required ? '!' : ''}`;
  return [
    label === typeName ? label : `${label}, as ${typeName}`,
    ...fields.map(line(':')),
    ...relations.map(line(' →')),
  ];
}
