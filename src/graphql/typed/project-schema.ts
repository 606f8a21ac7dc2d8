import type { GraphQLSchema } from 'graphql';
import { getOrAdd } from '../../common/collections.js';
import type { Catalog, Definitions } from '../../domain/catalog/catalog.js';
import { NO_RULES, presetNames } from '../../domain/catalog/rules.js';
import { DIRECTIVES } from '../atomic.js';
import { baseFor } from '../base-schema.js';
import { guardRootFields } from '../root-fields.js';
import { schema } from '../schema.js';
import { addConnectionType } from './connections.js';
import { addFilters } from './filters.js';
import { addMutations } from './mutations.js';
import { projectNames } from './names.js';
import { addQueries } from './queries.js';
import { addRecordType } from './record-type.js';
import { addOrder, addSortDirection, addWhere } from './search-inputs.js';
import { extending } from './typed-builder.js';
import { TypedModel } from './typed-model.js';
import { addInputType, addRecordLinking } from './write-inputs.js';

/** A catalog never changes, so its schema lives exactly as long as that version is in use. */
const schemas = new WeakMap<Catalog, GraphQLSchema>();

/** The schema that a project serves: the base, and a typed API for each of its models. */
export function schemaOf(catalog: Catalog): GraphQLSchema {
  if (catalog.definitions.models.length === 0) return schema;
  return getOrAdd(schemas, catalog, () => buildSchema(catalog.definitions));
}

function buildSchema({ models, rules = NO_RULES }: Definitions): GraphQLSchema {
  const base = baseFor(models);
  const builder = extending(base);
  const names = projectNames(base, models);
  const byLabel = new Map<string, TypedModel>();
  for (const model of models) byLabel.set(model.label, new TypedModel(builder, model, byLabel, names));
  const filters = addFilters(builder, names.types);
  const direction = addSortDirection(builder);
  const untyped = addRecordLinking(builder, names.types);

  for (const typed of byLabel.values()) {
    typed.addEnums(builder);
    addRecordType(typed);
    addConnectionType(builder, typed);
    addWhere(typed, filters);
    addOrder(typed, direction);
    addInputType(typed, untyped, presetNames(rules, typed.model.label));
    addQueries(builder, typed);
    addMutations(builder, typed, untyped);
  }
  // Sorting would build every type a second time, and lose the order of the models' fields.
  return guardRootFields(builder.toSchema({ sortSchema: false, directives: DIRECTIVES }));
}
