import { codeOf, RecordgateError } from '../../common/errors.js';
import { defineRules } from '../access/define-rules.js';
import { defineProcedure } from '../batch/procedures.js';
import type { Caller } from '../batch/registered.js';
import { settled } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import { placedUnder } from '../definitions/paths.js';
import { changeDefinitions } from '../models/change.js';
import { restoreDefinitions } from '../models/restore.js';
import type { Header } from './read-entries.js';

export class NotEmpty extends RecordgateError {
  constructor(what: string) {
    super('BAD_INPUT', `entries: the project already has ${what}. Restore into an empty one.`, {
      path: 'entries',
    });
  }
}

/**
 * Gives an empty project the definitions in a dump's header, and then runs `then`. If that fails, they are
 * removed again.
 */
export async function withDefinitions(
  project: Project,
  caller: Caller,
  { models, indexes, procedures, rules }: Header,
  then: () => Promise<void>,
): Promise<void> {
  const { definitions, version } = await project.currentCatalog();
  for (const [what, defined] of Object.entries(settled(definitions)))
    if (Object.keys(defined ?? {}).length > 0) throw new NotEmpty(what);
  try {
    await restoreDefinitions(project, { models, indexes }).catch(throwUnder('entries[0]'));
    for (const [i, procedure] of procedures.entries())
      await defineProcedure(project, caller, procedure, procedure.readsClaims ?? false).catch(
        throwUnder(`entries[0].procedures[${i}]`),
      );
    if (rules !== undefined) await defineRules(project, rules).catch(throwUnder('entries[0].rules'));
    await then();
  } catch (error) {
    // The definitions must stay if the page may have been stored after all, or if another restore got in
    // first.
    const mayBeInUse = error instanceof NotEmpty || codeOf(error) === 'COMMIT_UNKNOWN';
    if (!mayBeInUse && project.catalog.version !== version) await dropDefinitions(project);
    throw error;
  }
}

async function dropDefinitions(project: Project): Promise<void> {
  await changeDefinitions(project, () => ({ models: [], indexes: [], procedures: [], rules: undefined }));
}

function throwUnder(place: string): (error: unknown) => never {
  return (error) => {
    throw placedUnder(place, error);
  };
}
