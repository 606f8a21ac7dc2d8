import { badInput, preview } from '../../common/errors.js';
import type { Model } from '../catalog/catalog.js';
import {
  BUILT_IN_MEMBERS,
  BUILT_IN_TYPES,
  derivedNames,
  INHERITED_NAMES,
  isMemberName,
  isTypeName,
  memberNameFor,
  type ReservedNames,
  typeNameFor,
} from './api-names.js';
import type { UnnamedModel } from './check.js';

/** Something that needs a name in the typed API. */
interface Applicant {
  /** The name that the caller insists on, and where they said so. */
  readonly given: string | undefined;
  readonly path: string;
  /** The name that it has had so far. */
  readonly earlier: string | undefined;
  readonly natural: string;
  /** Whether the natural name is the label or property exactly as the user spelled it. */
  readonly isExact: boolean;
}

/** One space of names. */
interface Namespace {
  readonly suffix: string;
  /** Says why a name cannot be had, if it cannot. */
  obstacle(name: string): string | undefined;
  take(name: string): void;
}

/** Gives models, fields and relations their names in the typed API. Whatever has a name already keeps it. */
export function nameModels(
  unnamed: readonly UnnamedModel[],
  existing: readonly Model[],
  reserved: ReservedNames,
): Model[] {
  const earlier = new Map(existing.map((model) => [model.label, model]));
  const labels = new Set(unnamed.map(({ label }) => label));
  const namespace = typeNamespace(reserved);
  for (const model of existing) if (!labels.has(model.label)) namespace.take(model.typeName);

  const applicants = unnamed.map(({ label, typeName }, i): Applicant => {
    const path = `models[${i}].typeName`;
    if (typeName !== undefined && !isTypeName(typeName))
      throw badInput(path, `${preview(typeName)} must be a letter followed by letters, digits or _.`);
    const natural = typeNameFor(label);
    return {
      given: typeName,
      path,
      earlier: earlier.get(label)?.typeName,
      natural,
      isExact: natural === label,
    };
  });
  const names = settle(applicants, namespace);
  return unnamed.map((model, i) => ({
    ...model,
    typeName: names[i] as string,
    ...nameMembers(model, earlier.get(model.label), `models[${i}]`),
  }));
}

function nameMembers(
  model: UnnamedModel,
  earlier: Model | undefined,
  modelPath: string,
): Pick<Model, 'fields' | 'relations'> {
  const applicants = (['fields', 'relations'] as const).flatMap((kind) => {
    const earlierNames = new Map(earlier?.[kind].map(({ name, apiName }) => [name, apiName]));
    return model[kind].map(({ name, apiName }, i): Applicant => {
      const path = `${modelPath}.${kind}[${i}].apiName`;
      if (apiName !== undefined && !isMemberName(apiName))
        throw badInput(path, `${preview(apiName)} is not a GraphQL name.`);
      const natural = memberNameFor(name);
      return { given: apiName, path, earlier: earlierNames.get(name), natural, isExact: natural === name };
    });
  });
  const names = settle(applicants, memberNamespace());
  const { fields, relations } = model;
  return {
    fields: fields.map((field, i) => ({ ...field, apiName: names[i] as string })),
    relations: relations.map((relation, i) => ({ ...relation, apiName: names[fields.length + i] as string })),
  };
}

/**
 * Hands out names in rounds, so that a substitute never takes the name that another has a better right to:
 * first the names held so far, then those asked for, then exact spellings, then other natural names, and last
 * substitutes.
 */
function settle(applicants: readonly Applicant[], namespace: Namespace): string[] {
  const names: string[] = [];
  const round = (choose: (applicant: Applicant) => string | undefined): void => {
    for (const [i, applicant] of applicants.entries()) {
      const name = names[i] === undefined ? choose(applicant) : undefined;
      if (name === undefined) continue;
      names[i] = name;
      namespace.take(name);
    }
  };
  const ifFree = (name: string): string | undefined => (namespace.obstacle(name) ? undefined : name);
  // The last number is remembered, or thousands of labels with one natural name would each count up from 1.
  const lastNumbers = new Map<string, number>();

  round(({ given, earlier }) => (given === undefined || given === earlier ? earlier : undefined));
  round(({ given, path }) => {
    const obstacle = given === undefined ? undefined : namespace.obstacle(given);
    if (obstacle) throw badInput(path, `${obstacle} Choose another name.`);
    return given;
  });
  round(({ natural, isExact }) => (isExact ? ifFree(natural) : undefined));
  round(({ natural }) => ifFree(natural));
  round(({ natural }) => {
    for (let number = (lastNumbers.get(natural) ?? 0) + 1; ; number++) {
      lastNumbers.set(natural, number);
      const name = ifFree(`${natural}${namespace.suffix}${number === 1 ? '' : number}`);
      if (name) return name;
    }
  });
  return names;
}

function typeNamespace(reserved: ReservedNames): Namespace {
  const types = new Set([...BUILT_IN_TYPES, ...reserved.types]);
  const operations = new Set([...INHERITED_NAMES, ...reserved.operations]);
  return {
    suffix: 'Model',
    obstacle(typeName) {
      const derived = derivedNames(typeName);
      const taken =
        Object.values(derived.types).find((name) => types.has(name)) ??
        Object.values(derived.operations).find((name) => operations.has(name));
      if (taken === undefined) return undefined;
      return taken === typeName
        ? `${taken} is taken.`
        : `${typeName} needs the name ${taken}, which is taken.`;
    },
    take(typeName) {
      const derived = derivedNames(typeName);
      for (const name of Object.values(derived.types)) types.add(name);
      for (const name of Object.values(derived.operations)) operations.add(name);
    },
  };
}

function memberNamespace(): Namespace {
  const taken = new Set([...BUILT_IN_MEMBERS, ...INHERITED_NAMES]);
  return {
    suffix: '_',
    obstacle: (name) => (taken.has(name) ? `${name} is taken.` : undefined),
    take: (name) => taken.add(name),
  };
}
