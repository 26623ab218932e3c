import { options } from './options.js';

/** A set, with the `names` that `--only` may give: an instance's, or its family's. */
export function setOf(measure, instances) {
  const namesOf = ({ family, name }) => [family ?? [], name].flat();
  const chosen = instances.filter((instance) => namesOf(instance).some((name) => options.only?.includes(name) ?? true));
  return Object.assign(() => measure(chosen), { names: instances.flatMap(namesOf) });
}
