import type { ImplementableInputObjectRef, ImplementableObjectRef } from '@pothos/core';
import { preview } from '../../common/errors.js';
import type { Model, ModelField, ModelRelation } from '../../domain/catalog/catalog.js';
import {
  type DerivedNames,
  derivedNames,
  isMemberName,
  memberNameFor,
  typeNameFor,
} from '../../domain/models/api-names.js';
import type { Connection } from '../../domain/read/connection.js';
import type { StoredRecord } from '../../store/document.js';
import { addFilter, type Filters } from './filters.js';
import { enumValueNames, Names, type ProjectNames } from './names.js';
import { type InputRef, type ItemType, scalarOf, type TypedBuilder, type Types } from './typed-builder.js';

/** A model with the types that others refer to. They are named first, and given their fields later. */
export class TypedModel {
  readonly names: DerivedNames;
  readonly record: ImplementableObjectRef<Types, StoredRecord>;
  readonly where: ImplementableInputObjectRef<Types, object>;
  readonly order: ImplementableInputObjectRef<Types, object>;
  readonly laterTypes: Readonly<Record<'edge' | 'numbers' | 'lists' | 'field', string>>;
  readonly connection: ImplementableObjectRef<Types, Connection>;
  readonly input: ImplementableInputObjectRef<Types, object>;
  readonly link: ImplementableInputObjectRef<Types, object>;
  readonly links: ImplementableInputObjectRef<Types, object>;
  /** By their names in the typed API. */
  readonly fields: ReadonlyMap<string, ModelField>;
  readonly relations: ReadonlyMap<string, ModelRelation>;
  /** What `$text` is called in its `where`, and `$score` in its `orderBy`. */
  readonly searchKeys: Readonly<Record<'text' | 'score', string>>;
  readonly #enums = new Map<ModelField, { type: ItemType; filter: InputRef }>();
  readonly #byLabel: ReadonlyMap<string, TypedModel>;

  constructor(
    builder: TypedBuilder,
    readonly model: Model,
    byLabel: ReadonlyMap<string, TypedModel>,
    readonly project: ProjectNames,
  ) {
    this.names = derivedNames(model.typeName);
    this.record = builder.objectRef(this.names.types.record);
    this.where = builder.inputRef<object, false>(this.names.types.where);
    this.order = builder.inputRef<object, false>(this.names.types.order);
    this.fields = new Map(model.fields.map((field) => [field.apiName, field]));
    this.relations = new Map(model.relations.map((relation) => [relation.apiName, relation]));
    const members = new Names([...this.fields.keys(), ...this.relations.keys()]);
    this.searchKeys = { text: members.take('_text'), score: members.take('_score') };
    this.#byLabel = byLabel;
    this.connection = builder.objectRef(this.#typeName('Connection'));
    this.input = builder.inputRef<object, false>(this.names.types.input);
    this.link = builder.inputRef<object, false>(this.#typeName('Link'));
    this.links = builder.inputRef<object, false>(this.#typeName('Links'));
    this.laterTypes = {
      edge: this.#typeName('Edge'),
      numbers: this.#typeName('Numbers'),
      lists: this.#typeName('Lists'),
      field: this.#typeName('Field'),
    };
  }

  #typeName(suffix: string): string {
    return this.project.types.take(`${this.model.typeName}${suffix}`);
  }

  /** Call once every model is made, so that an enum never takes the name of another type. */
  addEnums(builder: TypedBuilder): void {
    for (const field of this.model.fields) {
      if (!field.values) continue;
      const name = this.#typeName(typeNameFor(field.apiName));
      const valueNames = enumValueNames();
      // A value that is already a GraphQL name must keep it, so those choose first.
      const byName = field.values
        .toSorted((a, b) => Number(isMemberName(b)) - Number(isMemberName(a)))
        .map((value) => [
          valueNames.take(memberNameFor(value)),
          { value, description: `${preview(value)}.` },
        ]);
      const type = builder.enumType(name, {
        description: `A value of ${this.model.typeName}.${field.apiName}.`,
        values: Object.fromEntries(byName),
      }) as unknown as ItemType;
      this.#enums.set(field, {
        type,
        filter: addFilter(builder, this.project.types.take(`${name}Filter`), type),
      });
    }
  }

  valueType(field: ModelField): ItemType | [ItemType] {
    const item = this.#enums.get(field)?.type ?? scalarOf(field);
    return field.multiple || field.type === 'vector' ? [item] : item;
  }

  filterOf(field: ModelField, shared: Filters): InputRef {
    return this.#enums.get(field)?.filter ?? shared[scalarOf(field)];
  }

  /** Undefined if the related label has no model. Its records are then plain `Record`s. */
  targetOf({ label }: ModelRelation): TypedModel | undefined {
    return this.#byLabel.get(label);
  }
}
