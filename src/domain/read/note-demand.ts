import type { ValueIndex } from '../../store/property-indexes.js';
import { asAutomatic, type Project } from '../catalog/project.js';
import { chooseSources, type Indexes, sourcesIn } from '../query/plan/choose-sources.js';
import type { Plan } from '../query/plan/plan.js';
import type { Source } from '../query/plan/search.js';

/**
 * Notes which automatic indexes a read uses and, if it scans, which it would use if it had them all.
 * @param sourced The plan with the sources that were chosen from `indexes`.
 */
export function noteDemand({ demand }: Project, plan: Plan, sourced: Plan, indexes: Indexes): void {
  if (!demand.isOn || plan.kind === 'explanation') return;
  const sources = sourcesOf(sourced);
  for (const index of sources.flatMap(automaticIn)) demand.noteUse(index);
  if (!sources.some(({ kind }) => kind === 'scan')) return;

  const indexOn: Indexes['indexOn'] = (label, property) =>
    indexes.indexOn(label, property) ?? asAutomatic(label, property);
  for (const index of sourcesOf(chooseSources(plan, { ...indexes, indexOn })).flatMap(automaticIn))
    if (!indexes.indexOn(index.label, index.property)) demand.noteScan(index);
}

function sourcesOf(plan: Plan): Source[] {
  return 'from' in plan ? sourcesIn(plan.from.source) : [];
}

function automaticIn(source: Source): ValueIndex[] {
  const index = source.kind === 'seek' ? source.index : source.shortcut;
  return index?.isAutomatic ? [index] : [];
}
