import { preview } from '../../../common/errors.js';
import { badLine } from '../lines.js';
import { type CellValue, LONGEST_VALUE, readingsOf } from './readings.js';
import { type ColumnType, type CsvSettings, isAlwaysText } from './settings.js';
import { type Objection, TypeTrial } from './type-trial.js';

export interface Column {
  readonly name: string;
  readonly index: number;
  readonly type: ColumnType;
  /** Takes a cell that is not empty. Undefined means that it does not fit the type. */
  readonly convert: (cell: string) => CellValue | undefined;
  readonly warning?: string;
}

/** The shape of many phone numbers and IP addresses, which would also pass as grouped thousands. */
const EVEN_GROUPS = /^\d{3}(?:[ .]\d{3}){2,}$/;

/** What a column's cells say about its type, gathered one at a time. */
export class ColumnProfile {
  filled = 0;
  private readonly declared: ColumnType | undefined;
  private readonly trials: readonly TypeTrial[];
  private isAllEvenGroups = true;
  private hasComma = false;

  constructor(
    readonly name: string,
    private readonly index: number,
    private readonly settings: CsvSettings,
  ) {
    const { columnTypes, declaredTypes, inferredTypes } = settings;
    const declared = isAlwaysText(name) ? 'string' : (columnTypes.get(name) ?? declaredTypes.get(name));
    this.declared = declared;
    this.trials = (declared ? [declared] : inferredTypes)
      .filter((type) => type !== 'string')
      .map((type) => new TypeTrial(readingsOf(type, declared !== undefined, settings)));
  }

  add(cell: string, line: number): void {
    const trimmed = cell.trim();
    if (trimmed === '') return;
    const text = trimmed.length > LONGEST_VALUE ? `${trimmed.slice(0, LONGEST_VALUE)}…` : trimmed;
    this.filled++;
    this.hasComma ||= text.includes(',');
    this.isAllEvenGroups &&= EVEN_GROUPS.test(text);
    for (const trial of this.trials) trial.add(text, line);
  }

  /** The decimal separator, if this column's numbers allow only one. */
  get provenSeparator(): string | undefined {
    return this.trials.find(({ kind }) => kind.type === 'number')?.provenChoice;
  }

  decide(usualSeparator: string | undefined): Column {
    const { name, index, declared } = this;
    const asText: Column = { name, index, type: 'string', convert: (cell) => cell };
    const trial = declared ? this.trials[0] : this.likeliestTrial();
    if (!trial) return asText;

    // Nothing is usual about `1,234`: both of its readings are common.
    const outcome = trial.outcome(this.hasComma ? undefined : usualSeparator);
    if ('problem' in outcome) {
      if (declared) throw this.refusal(outcome);
      return { ...asText, warning: this.staysText(`On line ${outcome.line}, ${outcome.problem}`) };
    }
    if (this.isAllEvenGroups && !declared && !this.settings.decimalSeparator) {
      const reason = 'Its groups of three digits could be codes. Set columnTypes to read them as numbers.';
      return { ...asText, warning: this.staysText(reason) };
    }
    return { name, index, type: trial.kind.type, convert: (cell) => outcome.read(cell.trim()) };
  }

  private likeliestTrial(): TypeTrial | undefined {
    return this.trials.find(
      ({ resembling, isRuledOut }) => !isRuledOut && resembling > 0 && resembling * 2 >= this.filled,
    );
  }

  private staysText(reason: string): string {
    return `${this.settings.path}: Column ${preview(this.name)} stays text. ${reason}`;
  }

  private refusal({ line, problem }: Objection): Error {
    const message = `Column ${preview(this.name)} has the type ${this.declared}, but ${problem}`;
    return badLine(this.settings.path, line, message, this.name);
  }
}
