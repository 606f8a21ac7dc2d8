import { NO_PROPERTIES, type Properties, typeOf } from '../../store/document.js';
import { PropertiesBuilder } from '../values/properties.js';

/** Properties laid over one another. They are copied at the first change only, however many follow. */
export class Overlay {
  #properties: Properties;
  #copy: PropertiesBuilder | undefined;

  constructor(start: Properties = NO_PROPERTIES) {
    this.#properties = start;
  }

  get properties(): Properties {
    return this.#copy ?? this.#properties;
  }

  replace(properties: Properties): void {
    this.#properties = properties;
    this.#copy = undefined;
  }

  append(changes: Properties): void {
    if (this.properties === NO_PROPERTIES) this.replace(changes);
    else {
      for (const [name, value] of Object.entries(changes.data))
        this.#editable().set(name, { value, type: typeOf(changes, name) });
    }
  }

  remove(name: string): void {
    if (Object.hasOwn(this.properties.data, name)) this.#editable().remove(name);
  }

  #editable(): PropertiesBuilder {
    this.#copy ??= new PropertiesBuilder(this.#properties);
    return this.#copy;
  }
}
